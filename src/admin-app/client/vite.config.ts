import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';
import { listPages } from './list-pages.js';

export default defineConfig({
  root: import.meta.dirname,
  plugins: [react(), listPages()],
  // The server fills this in for each response.
  html: { cspNonce: '{{nonce}}' },
  build: {
    outDir: '../../../dist/client',
    emptyOutDir: true,
    // The bundle holds other people's code, so the package carries their licences.
    license: { fileName: 'licenses.md' },
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
  },
});
