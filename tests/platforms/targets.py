"""The platforms that Debian on x86-64 can build for, with the compiler and emulator of each."""

import os
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]
VERSION = "{}.{}".format(*sys.version_info)
TOOLS = Path(sys.executable).parent
ENVIRONMENT = os.environ | {"PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"}
# uv then trusts what pip does, and fetches no Python for a version that it only resolves for.
ENVIRONMENT |= {"UV_SYSTEM_CERTS": "1", "UV_PYTHON_DOWNLOADS": "never"}
# For macOS zig's linker can neither read nanobind's list of Python's symbols nor make a bundle.
AS_ZIG_LINKS = """for each; do shift; case $each in
    -Wl,@*) set -- "$@" -undefined dynamic_lookup ;;
    -bundle) set -- "$@" -shared ;;
    *) set -- "$@" "$each" ;;
esac; done"""


def call(*command, **variables):
    subprocess.run([*map(str, command)], check=True, cwd=ROOT, env=ENVIRONMENT | variables)


class Target:
    """This machine's own platform. All that is made for a target lies in one folder."""

    programs = ()  # each with the Debian packages that bring it
    site_packages = f"lib/python{VERSION}/site-packages"
    wheel_platform = "x86_64-manylinux_2_28"
    can_run = True
    pytest_options = ()

    def __init__(self, folder):
        self.folder, self.prefix = folder, folder / "python"
        self.packages = self.prefix / self.site_packages

    def missing(self):
        """Return what must be installed first."""
        return [packages for program, packages in self.programs if not shutil.which(program)]

    def script(self, name, *command, before=""):
        """Return a program that runs a command with its arguments added."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#!/bin/sh\n{before}\nexec {shlex.join(map(str, command))} "$@"\n')
        path.chmod(0o755)
        return path

    def install(self):
        """Fetch the platform's Python, and its wheels of what the tests import."""
        if not self.packages.exists():
            self.make_python()
        wanted = ["-r", "pyproject.toml", "--extra", "all", "--extra", "test"]
        call(
            *("uv", "pip", "install", "--quiet", "--only-binary", ":all:", "--compile-bytecode"),
            *("--target", self.packages, "--constraint", "constraints.txt"),
            *("--python", sys.executable, "--python-platform", self.wheel_platform),
            *(wanted if self.can_run else ["numpy"]),
        )

    def make_python(self):
        venv.create(self.prefix, symlinks=True)

    def python(self):
        """Return the command that starts the platform's Python, and its variables."""
        return [self.prefix / "bin/python"], {}

    def build(self):
        """Compile the core as a wheel has it, with warnings as errors, and return its file."""
        built = self.folder / "core"
        settings = {"CMAKE_BUILD_TYPE": "Release", "REQUISITE_STRICT": "ON"}
        settings |= {"Python_EXECUTABLE": sys.executable} | self.settings()
        defined = (f"-D{name}={value}" for name, value in settings.items())
        call("cmake", "-S", ROOT, "-B", built, "-G", "Ninja", "--log-level=WARNING", *defined)
        call("ninja", "--quiet", "-k0", "-C", built)
        (core,) = (path for path in built.glob("_native*") if path.suffix in (".so", ".pyd"))
        return core


class Clang(Target):
    programs = (("clang++", "clang libc++-dev libc++abi-dev lld"),)

    def settings(self):
        return {"CMAKE_CXX_COMPILER": "clang++", "CMAKE_CXX_FLAGS": "-stdlib=libc++"}


class Foreign(Target):
    """A platform whose Python comes from conda-forge, in the version that runs this."""

    headers = f"include/python{VERSION}"
    libraries = ()

    def missing(self):
        return super().missing() + ["micromamba"] * (not shutil.which("micromamba"))

    def make_python(self):
        call(
            *("micromamba", "create", "--quiet", "--yes", "--prefix", self.prefix),
            *("--override-channels", "--channel", "conda-forge"),
            *("--platform", self.conda_platform, f"python={VERSION}", *self.libraries),
            CONDA_OVERRIDE_GLIBC="2.28",
            CONDA_OVERRIDE_OSX="12",
            CONDA_OVERRIDE_WIN="10",
        )

    def settings(self):
        return {
            "CMAKE_SYSTEM_NAME": self.system,
            "CMAKE_SYSTEM_PROCESSOR": self.processor,
            "CMAKE_CROSSCOMPILING_EMULATOR": "env",  # CMake asks this machine's Python
            "Python_INCLUDE_DIR": self.prefix / self.headers,
            "numpy_folder": self.packages / "numpy/_core/include",
        }

    def zig(self, triple):
        zig = [sys.executable, "-m", "ziglang"]
        tools = {f"CMAKE_{it.upper()}": self.script(it, *zig, it) for it in ("ar", "ranlib")}
        compiler = self.script("c++", *zig, "c++", "-target", triple, before=AS_ZIG_LINKS)
        return tools | {"CMAKE_CXX_COMPILER": compiler}


class Arm(Foreign):
    programs = (("aarch64-linux-gnu-g++", "g++-aarch64-linux-gnu"), ("qemu-aarch64", "qemu-user"))
    conda_platform, wheel_platform = "linux-aarch64", "aarch64-manylinux_2_28"
    system, processor = "Linux", "aarch64"
    libraries = ("libglib", "xorg-libxext", "xorg-libxrender")  # pygraphviz expects them
    pytest_options = ("-k", "not capped_process")  # qemu ignores a limit on the address space

    def settings(self):
        return super().settings() | {"CMAKE_CXX_COMPILER": "aarch64-linux-gnu-g++"}

    def python(self):
        # The script is its `sys.executable`, so that a test can start another Python.
        script, real = self.prefix / "bin/emulated", self.prefix / f"bin/python{VERSION}"
        qemu = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", "/usr/aarch64-linux-gnu"]
        return [self.script(script, *qemu, "-0", script, real)], {}


class Windows(Foreign):
    programs = (("wine", "wine wine64"),)
    conda_platform, wheel_platform = "win-64", "x86_64-pc-windows-msvc"
    system, processor, headers = "Windows", "AMD64", "include"
    site_packages = "Lib/site-packages"
    # Dask waits for the coarse tick of Windows' clock, which wine's lacks.
    pytest_options = ("-k", "not cluster")

    def settings(self):
        library = self.prefix / f"libs/python{VERSION.replace('.', '')}.lib"
        return super().settings() | self.zig("x86_64-windows-gnu") | {"Python_LIBRARY": library}

    def make_python(self):
        super().make_python()
        # From 3.12 `platform` asks WMI, and under wine that call never returns.
        (self.packages / "without_wmi.pth").write_text("import sys; sys.modules['_wmi'] = None")

    def python(self):
        return ["wine", self.prefix / "python.exe"], {
            "WINEPREFIX": str(self.folder / "wine"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n;mscoree=;mshtml=",  # wine's own lacks what NumPy calls
            "WINEPATH": str(self.prefix / "Library/bin"),
        }


class MacOS(Foreign):
    conda_platform, wheel_platform = "osx-arm64", "aarch64-apple-darwin"
    system, processor = "Darwin", "arm64"
    can_run = False

    def settings(self):
        # Other standard libraries do not include the headers that libc++ does for old code's sake.
        flags = {"CMAKE_CXX_FLAGS": "-D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES"}
        return super().settings() | self.zig("aarch64-macos.12.0") | flags


TARGETS = {"clang": Clang, "arm": Arm, "windows": Windows, "macos": MacOS}
