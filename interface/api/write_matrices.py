"""`write_matrices`: a code's check matrices, for other tools."""

from pathlib import Path

from bbforge.codes.matrices.writing import matrix_files
from bbforge.codes.spec import CodeLike, load_code
from bbforge.support.reading import StrPath
from bbforge.support.writing import write_file


def write_matrices(code: CodeLike, path: StrPath) -> list[Path]:
    """Write H_X and H_Z in a form that `load_code` reads again, and return the paths.

    Args:
        path: Its ending chooses the form. A .npz or .json file holds both matrices. For .mtx, .alist, .npy
            or .txt there are two files, with _hx and _hz before the ending.
    """
    return [write_file(name, content) for name, content in matrix_files(load_code(code), path).items()]
