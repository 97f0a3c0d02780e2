#!/bin/sh
# Adds the bundle in this folder to the user's application menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
case $here in *[\"\`\$\\%]*) echo "Move the bundle to a folder with a plainer name first." >&2; exit 1 ;; esac
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
  grep -v -e '^Exec=' -e '^Icon=' "$here/greenband.desktop"
  printf 'Exec="%s/greenband-editor" %%f\nIcon=%s/greenband.png\n' "$here" "$here"
} >"$menu/greenband.desktop"
echo "Greenband is in the menu. Remove $menu/greenband.desktop to take it out."
