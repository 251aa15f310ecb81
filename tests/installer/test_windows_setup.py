import zipfile

import pytest

from creditxl_installer.windows_setup import bundle, program


def write_zip(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("top", ["", "cp313/"])
def test_the_private_python_sees_site_packages(tmp_path, top):
    files = {f"{top}python313._pth": "#import site", f"{top}python.exe": b"MZ PE\0\0\x64\x86"}
    assert bundle.unpack_python(write_zip(tmp_path / "embed.zip", files), tmp_path / "python") == "3.13"
    lines = (tmp_path / "python/python313._pth").read_text().splitlines()
    assert lines == ["python313.zip", ".", "Lib\\site-packages", "import site"]


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"README": ""}, "not an embeddable Python"),
        ({"python312._pth": ""}, "no amd64 python.exe"),
        ({"python312._pth": "", "python.exe": b"MZ PE\0\0\x4c\x01"}, "no amd64 python.exe"),
    ],
)
def test_the_wrong_zip_is_refused(tmp_path, files, reason):
    with pytest.raises(bundle.BuildError, match=reason):
        bundle.unpack_python(write_zip(tmp_path / "embed.zip", files), tmp_path / "python")


def test_a_missing_zip_is_refused(tmp_path):
    with pytest.raises(bundle.BuildError, match="cannot unpack"):
        bundle.unpack_python(tmp_path / "absent.zip", tmp_path / "python")


def test_the_manifest_lists_a_folder_after_its_contents(tmp_path):
    (tmp_path / "Lib/é").mkdir(parents=True)
    (tmp_path / "Lib/é/a.py").touch()
    program.write_manifest(tmp_path)
    assert (tmp_path / program.MANIFEST).read_bytes().decode("utf-16-le") == "Lib\\é\\a.py\r\nLib\\é\\\r\nLib\\\r\n"
