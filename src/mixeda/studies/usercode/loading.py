"""Importing a user's code, named as `file.py:name` or `package.module:name`.

Each folder's modules live in a private package, so two folders can each have a `utils.py`, and
none of them shadows a module that mixeda imports. Each run imports them anew, so that it inherits
nothing from the run before it.
"""

import ast
import builtins
import os
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from mixeda.runs.setting import digest
from mixeda.support.errors import InputError, unknown
from mixeda.support.files import cache_root, write_text
from mixeda.support.sources import PACKAGE

HASH_SEED = {"PYTHONHASHSEED": "0"}  # makes the order of sets repeatable in users' code
_PRIVATE = "_study_"
_SCRATCH: list[str] = []  # the folder of `own_kernel_cache`
_BEFORE: set[str] = set()  # the modules that were loaded before any user's module
_SEARCHED: dict[str, tuple[Path, ...]] = {}  # by private package: where its modules import from


def locate(reference: str, folder: str) -> tuple[Path | None, str]:
    """Return the file and the object's name that `file.py:name` or `package.module:name` means.

    The file is sought from `folder`, and is None for an installed module. Raise `InputError` if the
    reference is malformed or the module is not found.
    """
    file, _, name = reference.replace("\\", "/").rpartition(":")
    is_module = all(part.isidentifier() for part in file.split("."))
    if not (file.endswith(".py") or is_module) or not name.isidentifier():
        raise InputError(f"{reference!r} must look like file.py:name or package.module:name")
    if file.endswith(".py"):
        return Path(folder, file).resolve(), name
    stem = Path(folder, *file.split(".")).resolve()
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path, name
    if not _is_installed(file.partition(".")[0]):
        raise InputError(
            f"the module {file!r} is neither in {Path(folder).resolve()} nor installed"
        )
    return None, name


def parse(path: Path) -> ast.Module:
    """Return a Python file's syntax tree, or raise an error that names the file."""
    try:
        return ast.parse(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path} is not valid Python: {error}") from None


def check_reference(reference: str, folder: str) -> None:
    """Raise `InputError` unless the file in `file.py:name` exists and defines that name.

    The file is parsed and not run. The name is not checked in an installed module, or in a file
    that has an `import *`.
    """
    path, name = locate(reference, folder)
    if path is None:
        return
    defined = set()
    for node in ast.walk(parse(path)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.alias):
            defined.add(node.asname or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
    if not defined & {name, "*"}:
        raise unknown(f"name in {path.name}", name, defined)


def import_roots(path: Path, folder: str) -> tuple[Path, ...]:
    """Return the folders in which a user's file looks for its imports, without repeats.

    They are the folder above its outermost package, its own folder, and the study's `folder`.
    """
    top = path.parent
    while (top / "__init__.py").is_file() and top != top.parent:
        top = top.parent
    return tuple(dict.fromkeys((top, path.parent, Path(folder).resolve())))


@cache
def _is_installed(name: str) -> bool:
    try:
        return name in sys.stdlib_module_names or find_spec(name) is not None
    except (ImportError, ValueError):
        return False


@cache
def root_of(name: str, roots: tuple[Path, ...]) -> Path | None:
    """Return the first root that has this top-level module, or None if none has.

    A folder without `__init__.py` counts only if no installed module has its name.
    """
    for root in roots:
        if (root / f"{name}.py").is_file() or (root / name / "__init__.py").is_file():
            return root
    return next((r for r in roots if (r / name).is_dir() and not _is_installed(name)), None)


def _private_package(root: Path, roots: tuple[Path, ...]) -> str:
    """Return the name of the package that holds the modules in `root`, creating it if needed.

    Its modules import from `root` and `roots`. Within `own_kernel_cache`, a stub file is also
    written by which a spawned process can import the package.
    """
    name = f"{_PRIVATE}{digest(str(root))[:12]}"
    if name not in sys.modules:
        sys.modules[name] = module_from_spec(ModuleSpec(name, None, is_package=True))
        sys.modules[name].__path__ = [str(root)]
        _SEARCHED[name] = tuple(dict.fromkeys((root, *roots)))
        for folder in _SCRATCH:  # by which a process of a `spawn` pool finds this package
            lines = [
                f"import sys; sys.path.append({str(PACKAGE.parent)!r})",
                "from mixeda.studies.usercode.loading import adopt",
                f"adopt(__name__, {list(map(str, _SEARCHED[name]))!r})",
            ]
            write_text(Path(folder, f"{name}.py"), "\n".join(lines))
    return name


def adopt(name: str, roots: list[str]) -> None:
    """Set up, in a spawned process, the package `name` under which its parent loaded users' code.

    This replaces the stub in `sys.modules`, installs the import hook, and seeds the global random
    generators.
    """
    del sys.modules[name]
    _install_finder()
    _seed_generators()
    _private_package(Path(roots[0]), tuple(map(Path, roots)))


def _seed_generators() -> None:
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002


def start_afresh() -> None:
    """Remove users' modules from `sys.modules`, and seed the global random generators with 0."""
    roots = tuple({f"{root}{os.sep}" for own in _SEARCHED.values() for root in own})
    for name, module in list(sys.modules.items()):
        names = getattr(module, "__dict__", {})
        file, own_name = str(names.get("__file__")), str(names.get("__name__"))
        beside = name not in _BEFORE and file.startswith(roots) and "-packages" not in file
        if own_name.startswith(_PRIVATE) or (beside and not name.startswith("mixeda.")):
            del sys.modules[name]
    _module.cache_clear()
    _seed_generators()


@contextmanager
def own_kernel_cache() -> Iterator[None]:
    """Point numba's cache at an empty temporary folder for the duration of a block.

    The folder is also on `sys.path` meanwhile. Users' kernels need it because numba's own cache
    misses a change in a kernel that is called, or in an array that is read.
    """
    import numba

    cache_root()  # fixes the place of mixeda's own cache before the variable changes
    config: Any = numba.config
    before = os.environ.get("NUMBA_CACHE_DIR")
    with tempfile.TemporaryDirectory(prefix="mixeda-", ignore_cleanup_errors=True) as folder:
        os.environ["NUMBA_CACHE_DIR"], _SCRATCH[:] = folder, [folder]
        sys.path.append(folder)
        config.reload_config()
        try:
            yield
        finally:
            del os.environ["NUMBA_CACHE_DIR"], _SCRATCH[:]
            os.environ.update({"NUMBA_CACHE_DIR": before} if before else {})
            sys.path.remove(folder)
            config.reload_config()


def _import(
    roots: tuple[Path, ...],
    name: str,
    own_globals: Any = None,
    own_locals: Any = None,
    fromlist: Any = (),
    level: int = 0,
) -> ModuleType:
    """Stand in for `__import__` in a user's module, and return what that would return.

    A module found in one of the folders `roots` is imported under that folder's private package,
    and also entered in `sys.modules` by its plain name if that is free. Any other import is
    ordinary.
    """
    top = name.partition(".")[0]
    if level or not (root := root_of(top, roots)):
        return builtins.__import__(name, own_globals, own_locals, fromlist, level)
    package = _private_package(root, roots)
    module = builtins.__import__(f"{package}.{name}", None, None, fromlist or ("__name__",))
    if not _is_installed(top):  # `pickle` looks a class up by its module's plain name
        sys.modules.setdefault(name, module)
    return module if fromlist else sys.modules[f"{package}.{top}"]


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Compile the module from its source, and never from cached bytecode."""
        # Not from bytecode, which misses an edit of the same length within the same second.
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        """Run a user's module with an `__import__` that looks in the user's folders first.

        Within `own_kernel_cache`, caching is also turned on for the module's numba kernels.
        """
        roots = _SEARCHED[module.__name__.partition(".")[0]]
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": partial(_import, roots)}
        super().exec_module(module)
        for value in vars(module).values() if _SCRATCH else ():  # so that a job compiles it once
            if type(value).__name__ == "CPUDispatcher" and value.__module__ == module.__name__:
                with suppress(RuntimeError):
                    value.enable_caching()


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        """Return the spec of a user's module, set to use `_Loader`, or None for other modules."""
        spec = PathFinder.find_spec(name, path) if name.startswith(_PRIVATE) else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


def _install_finder() -> None:
    """Install the import hook for users' modules once, and note the modules loaded before it."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
        _BEFORE.update(sys.modules)


@cache
def _module(path: Path, folder: str) -> ModuleType:
    """Import a user's file within a private package, and add its import folders to `sys.path`."""
    _install_finder()
    roots = import_roots(path, folder)
    for other in (p.stem for root in roots for p in root.iterdir()):
        _is_installed(other)  # asked before the folders join the path
    sys.path += [str(root) for root in roots if str(root) not in sys.path]  # for `importlib`
    parts = [part.replace(".", "_") for part in path.relative_to(roots[0]).with_suffix("").parts]
    name = ".".join([_private_package(roots[0], roots), *parts]).removesuffix(".__init__")
    if "." not in path.stem:
        return import_module(name)
    spec = spec_from_file_location(name, path, loader=_Loader(name, str(path)))
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load(reference: str, folder: str) -> Callable[..., Any]:
    """Import and return the object that `file.py:name` or `package.module:name` refers to."""
    path, name = locate(reference, folder)
    module = _module(path, folder) if path else import_module(reference.rpartition(":")[0])
    found: Callable[..., Any] = getattr(module, name)
    return found
