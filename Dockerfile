# Debian, not Alpine: the embedded PostgreSQL needs glibc.
ARG BASE=docker.io/library/node:24-bookworm-slim

FROM $BASE AS build
WORKDIR /app
COPY . .
# npm ci also builds. The chmod is for a checkout made under a strict umask.
RUN npm ci --no-audit --no-fund && npm prune --omit=dev --no-audit --no-fund && chmod -R a+rX .

FROM $BASE
# As process 1, Node would ignore SIGTERM while it starts, and not reap what a crashed PostgreSQL leaves.
RUN apt-get update && apt-get install -y --no-install-recommends tini && rm -rf /var/lib/apt/lists/* \
  && install -d -o 1000 -g 1000 /data \
  && ln -s /app/dist/src/main.js /usr/local/bin/rollcall
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/dist /app/dist

ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 DATA_DIR=/data
# A number, so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
WORKDIR /data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --timeout=15s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/readyz`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "rollcall"]
CMD ["serve"]
