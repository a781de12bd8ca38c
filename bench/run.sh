# The `bench` command of ./dev, which sources this file and supplies `need` and `build`.

catalogue() { grep '^[^#]' bench/catalogue.txt; }

# Reads beginnings of benchmarks' names, and prints the rows of the catalogue that they can mean.
rows_for() {
  awk 'FILENAME == "-" { leads[$0]; next }
       { for (lead in leads) if (index(lead, $1) == 1 || index($1, lead) == 1) { print; next } }' \
    - <(catalogue)
}

# The plain text with which each alternative of a filter begins. Fails unless each names a group.
leads_of() {
  local lead
  sed -E -e ':a' -e 's/\([^()]*\)/./' -e 'ta' <<<"$1" | tr '|' '\n' |
    sed -E 's/^\^//; s/.[?*{].*//; s/[^A-Za-z0-9_/-].*//' | while read -r lead; do
    catalogue | cut -d/ -f1 | grep -xF -- "${lead%%/*}" >/dev/null || exit 1
    echo "$lead"
  done
}

programs_of() { awk '{ sub(/\.cpp$/, "", $2); gsub("/", "_", $2); if (!seen[$2]++) print "bench_" $2 }'; }

names_in() {
  "build/bench/bench/$1" --benchmark_list_tests --benchmark_filter="$2" 2>/dev/null
}

# A peer is never worth removing another package for, and its absence stops nothing.
install_peers() {
  (($#)) || return 0
  local package
  apt_option=--no-remove need pkg-config "$@" && return
  for package in pkg-config "$@"; do
    apt_option=--no-remove need "$package" || echo "Going on without $package" >&2
  done
}

# shellcheck disable=SC2046 # lists of packages and programs are split on purpose
run_benchmarks() {
  local filter=${1:-.} rows leads program ran=
  if [[ $filter == . ]]; then
    rows=$(catalogue)
  elif leads=$(leads_of "$filter"); then
    rows=$(rows_for <<<"$leads")
    filter="^($filter)"
  else # only the programs know which names it matches
    build bench
    rows=$(for program in $(catalogue | programs_of); do names_in "$program" "$filter"; done | rows_for)
  fi
  if [[ $rows ]]; then
    install_peers $(awk '{ for (i = 3; i <= NF; ++i) if (!seen[$i]++) print $i }' <<<"$rows")
    build bench --target $(programs_of <<<"$rows")
    for program in $(programs_of <<<"$rows"); do
      [[ $(names_in "$program" "$filter") ]] || continue
      OPENBLAS_NUM_THREADS=1 "build/bench/bench/$program" --benchmark_filter="$filter"
      ran=yes
    done
  fi
  [[ $ran ]] && return
  echo "No benchmark matches '${1:-}'. Some need RAVINE_DATA_DIR. Their names begin with:" \
    $(catalogue | cut -d' ' -f1 | uniq) >&2
  return 2
}
