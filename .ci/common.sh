# shellcheck shell=bash
# Sourced by the scripts beside it: moves to the checkout, and gives them $scratch and the functions below.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Each script tests what it installed, never a build that the caller's environment points at.
unset PYTHONPATH MCTP_CHECKED MCTP_SANITIZED
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_PROGRESS_BAR=off PIP_QUIET=1
if [[ -z ${MCTP_DATA:-} && -d ../shared ]]; then
    MCTP_DATA=$(realpath ../shared)
    export MCTP_DATA
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

step() {
    printf '\n== [%d s] %s\n' "$SECONDS" "$1"
}

# Installs those of the named Debian packages that are missing.
need() {
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# The very lowest version of each library that pyproject.toml allows, as pip reads it.
oldest_requirements() {
    python3 - <<'PYTHON'
import itertools, tomllib

with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project = settings["project"]
lists = [settings["build-system"]["requires"], project["dependencies"], *project["optional-dependencies"].values()]
for name, _, version in (requirement.partition(">=") for requirement in itertools.chain(*lists)):
    if version:
        print(f"{name}=={version.partition(',')[0]}")
PYTHON
}
