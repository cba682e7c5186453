# shellcheck shell=bash
# Completes talkaround's commands and options from its own help, so that the two cannot disagree.
_talkaround() {
  local current=${COMP_WORDS[COMP_CWORD]} commands=() help words word
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $word != -* && (${#commands[@]} == 0 || ${commands[*]} == survey) ]] || break
    commands+=("$word")
  done
  help=$("${COMP_WORDS[0]}" "${commands[@]}" --help 2>/dev/null)
  if [[ $current == -* ]]; then
    words=$(sed -n 's/^  \(-[a-z],\)\?\(--[a-z-]*\).*/\2/p' <<<"$help")
  elif ((COMP_CWORD == ${#commands[@]} + 1)); then
    words=$(sed -n -e '/^Subcommands/,$s/^  \([a-z]\+\).*/\1/p' -e 's/^  [A-Z]* {\(.*\)}.*/\1/p' <<<"$help" | tr , ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${words:-}" -- "$current")
}
complete -o default -F _talkaround talkaround
