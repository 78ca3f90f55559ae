#!/bin/bash
# Uploads a tide gauge's log.
set -euo pipefail

readonly station=${1:-skagen} count=$#
files=(logs/*.log "old logs/$station.log") # an array

upload() {
  local size=$(( $(wc -c <"$1") >> 10 ))
  echo "sending ${1##*/} ($size KiB) at $(date +"%H:%M")" done >&2
}

for file in "${files[@]}"; do
  if [[ -s $file && $file =~ \.(log|txt)$ ]]; then
    upload "$file" || exit 1
  fi
done

kind=$(case $station in
  skagen | hirtshals) echo coast ;;
  *) echo $'in\tland' issue#12 ;;
esac)

cat <<EOF >report.txt
Station $station is on the $kind, said `whoami`.
EOF.this is still text
EOF
awk '{ sum += $2 }
  END { print sum }' <<-'END' | sort -n
	no $expansion here
	END
