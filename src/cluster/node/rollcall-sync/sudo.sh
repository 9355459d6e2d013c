# Installs the sudo rules of a generation.

swap_sudoers() {
  if [ -s "$new/sudoers" ]; then put "$SUDOERS" 440 <"$new/sudoers"; else rm -f "$SUDOERS"; fi
}
