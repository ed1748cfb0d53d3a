# Functions shared by scripts/run, scripts/test and .ci/run. They suit the bash 3.2 of macOS.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# What is needed, as "library or command=Debian package". Other systems get the first halves named.
WINDOW_NEEDS=(
    libGL.so.1=libgl1
    libEGL.so.1=libegl1
    libGLX_mesa.so.0=libglx-mesa0
    libglib-2.0.so.0=libglib2.0-0
    libdbus-1.so.3=libdbus-1-3
    libfontconfig.so.1=libfontconfig1
    libxkbcommon-x11.so.0=libxkbcommon-x11-0
    libxcb-cursor.so.0=libxcb-cursor0
    libxcb-icccm.so.4=libxcb-icccm4
    libxcb-image.so.0=libxcb-image0
    libxcb-keysyms.so.1=libxcb-keysyms1
    libxcb-randr.so.0=libxcb-randr0
    libxcb-render-util.so.0=libxcb-render-util0
    libxcb-shape.so.0=libxcb-shape0
    libxcb-xinerama.so.0=libxcb-xinerama0
)

say() { printf '%s\n' "$*" >&2; }

fail() {
    say "$@"
    exit 1
}

is_linux() { [ "$(uname -s)" = Linux ]; }

has_display() { ! is_linux || [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; }

has() { command -v "$1" >/dev/null 2>&1; }

# Fails where there is no apt, or no way to become root without a password.
apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
    has apt-get || return 1
    if [ "$(id -u)" != 0 ]; then
        sudo -n true 2>/dev/null || return 1
        apt=(sudo -n "${apt[@]}")
    fi
    say "Installing system packages: $*"
    # One unreachable source fails the update, although the others may hold all that is needed.
    "${apt[@]}" update >/dev/null || true
    "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

# Install what is missing of these needs, or name it and fail.
install_system() {
    is_linux || return 0
    local need name libraries names=() packages=()
    libraries=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null || true)
    for need in "$@"; do
        name=${need%=*}
        case $name in
            *.so.*) [[ $libraries == *"$name "* ]] && continue ;;
            *) has "$name" && continue ;;
        esac
        names+=("$name")
        packages+=("${need#*=}")
    done
    if [ ${#names[@]} = 0 ] || apt_install "${packages[@]}"; then
        return 0
    fi
    say "These are missing and could not be installed from here: ${names[*]}"
    say "On Debian or Ubuntu: sudo apt-get install ${packages[*]}"
    return 1
}

find_python() {
    local name
    for name in ${PYTHON:+"$PYTHON"} python3 python python3.14 python3.13 python3.12 python3.11; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            printf '%s\n' "$name"
            return
        fi
    done
    fail "Python 3.11 or later is needed. Install it from https://www.python.org, or set PYTHON."
}

# The newest Python on the path or under pyenv or uv, pre-releases aside.
find_newest_python() {
    local name
    for name in python3 python $(compgen -c python3. | grep -E '^python3\.[0-9]+$' | sort -u) \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin/python3 \
        "${UV_PYTHON_INSTALL_DIR:-$HOME/.local/share/uv/python}"/cpython-*/bin/python3; do
        "$name" -c '
import sys
if sys.version_info[3] == "final" and sys.implementation.name == "cpython":
    print("%03d%03d%03d" % sys.version_info[:3], sys.executable)' 2>/dev/null || true
    done | sort | tail -n 1 | cut -d ' ' -f 2-
}

# Make an empty virtual environment in this folder.
make_venv() {
    local python package
    python=$(find_python) || exit 1
    if ! "$python" -c 'import ensurepip' 2>/dev/null; then
        package=$("$python" -c 'import sys; print("python3.%d-venv" % sys.version_info[1])')
        apt_install "$package" ||
            fail "This Python cannot make environments. Run: sudo apt-get install $package"
    fi
    "$python" -m venv --clear "$1"
}

# Put the environment in this folder first on the path. Windows has Scripts for bin.
use_venv() {
    export VIRTUAL_ENV=$1 PATH="$1/bin:$1/Scripts:$PATH"
    hash -r
}

pip_install() { python -m pip install --disable-pip-version-check "$@" >&2; }

# Use .venv in the checkout, after making it or bringing these extras of pyproject.toml up to date.
use_project_venv() {
    local venv=$root/.venv extra missing= bytecode=--no-compile
    # An environment breaks when it is moved, or when its Python is removed. One that the user
    # made has no made-in file, and is kept.
    if [ "$(cat "$venv/made-in" 2>/dev/null || echo "$root")" != "$root" ] ||
        ! { [ -x "$venv/bin/python" ] || [ -x "$venv/Scripts/python.exe" ]; }; then
        say "Making the environment $venv"
        make_venv "$venv"
        printf '%s\n' "$root" >"$venv/made-in"
    fi
    use_venv "$venv"
    for extra in "$@"; do
        [ "$(cat "$venv/installed-$extra.toml" 2>/dev/null)" = "$(cat "$root/pyproject.toml")" ] ||
            missing=${missing:+$missing,}$extra
    done
    [ -n "$missing" ] || return 0
    say "Installing napari-stroke[$missing]. The first time takes a few minutes."
    python -c 'import pip' 2>/dev/null || python -m ensurepip >/dev/null
    # Most of the modules are never imported. Python makes the bytecode of the others, if it may.
    [ -z "${PYTHONDONTWRITEBYTECODE:-}" ] || bytecode=--compile
    (cd "$root" && pip_install --quiet "$bytecode" --editable ".[$missing]") ||
        fail "The installation failed, as shown above. Run this again to go on with it."
    for extra in "$@"; do
        cp "$root/pyproject.toml" "$venv/installed-$extra.toml"
    done
}

# Run a command on the display, or on a virtual one if there is none.
on_display() {
    if has_display; then
        "$@"
    else
        install_system Xvfb=xvfb xvfb-run=xvfb xauth=xauth || exit 1
        xvfb-run --auto-servernum --server-args='-screen 0 1920x1080x24' "$@"
    fi
}
