"""Digs a pit through the C library, and writes the ground round it as an OBJ file.

python3 dig.py PREFIX/lib/libterrella.so pit.obj
"""

import ctypes
import sys
from ctypes import POINTER, byref, c_char_p, c_double, c_float, c_size_t, c_uint32, c_void_p
from pathlib import Path

OK, SHORT_BUFFER = 0, 2


class Vec3(ctypes.Structure):
    """TerrellaVec3."""

    _fields_ = (("x", c_double), ("y", c_double), ("z", c_double))

    def offset(self, metres: float) -> "Vec3":
        """The point that is this much farther along each axis."""
        return Vec3(self.x + metres, self.y + metres, self.z + metres)


class Triangles(ctypes.Structure):
    """TerrellaTriangles."""

    _fields_ = (
        ("coordinates", POINTER(c_float)),
        ("coordinate_capacity", c_size_t),
        ("coordinate_count", c_size_t),
        ("indices", POINTER(c_uint32)),
        ("index_capacity", c_size_t),
        ("index_count", c_size_t),
    )


def load(path: str) -> ctypes.CDLL:
    """Loads the library, and declares the functions that are used here."""
    library = ctypes.CDLL(path)
    library.terrella_last_error.restype = c_char_p
    library.terrella_world_from_preset.argtypes = (c_char_p, c_uint32, POINTER(c_void_p))
    library.terrella_world_free.argtypes = (c_void_p,)
    library.terrella_world_free.restype = None
    library.terrella_ground.argtypes = (c_void_p, c_double, c_double, POINTER(Vec3))
    library.terrella_dig.argtypes = (c_void_p, Vec3, c_double)
    library.terrella_triangles_in.argtypes = (c_void_p, Vec3, Vec3, Vec3, POINTER(Triangles))
    return library


def check(library: ctypes.CDLL, status: int) -> None:
    """Raises the library's message, unless a call has worked."""
    if status != OK:
        raise RuntimeError(library.terrella_last_error().decode())


def triangles_round(library: ctypes.CDLL, world: c_void_p, center: Vec3, reach: float) -> Triangles:
    """The ground within `reach` of `center`, with positions that count from there."""
    found = Triangles()
    region = (center.offset(-reach), center.offset(reach), center)
    while (status := library.terrella_triangles_in(world, *region, byref(found))) == SHORT_BUFFER:
        found.coordinates = (c_float * found.coordinate_count)()
        found.indices = (c_uint32 * found.index_count)()
        found.coordinate_capacity, found.index_capacity = found.coordinate_count, found.index_count
    check(library, status)
    return found


def as_obj(found: Triangles) -> str:
    """The text of an OBJ file, whose vertices count from 1."""
    xyz, corners = found.coordinates, found.indices
    lines = [f"v {xyz[at]} {xyz[at + 1]} {xyz[at + 2]}" for at in range(0, found.coordinate_count, 3)]
    lines += [f"f {corners[at] + 1} {corners[at + 1] + 1} {corners[at + 2] + 1}" for at in range(0, found.index_count, 3)]
    return "\n".join(lines) + "\n"


def main() -> None:
    """Runs the example."""
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    library, world, ground = load(sys.argv[1]), c_void_p(), Vec3()
    check(library, library.terrella_world_from_preset(b"asteroid", 0, byref(world)))
    try:
        check(library, library.terrella_ground(world, 20.0, 30.0, byref(ground)))
        check(library, library.terrella_dig(world, ground, 4.0))
        found = triangles_round(library, world, ground, 12.0)
    finally:
        library.terrella_world_free(world)
    Path(sys.argv[2]).write_text(as_obj(found), encoding="utf-8")
    print(f"{found.index_count // 3} triangles")


if __name__ == "__main__":
    main()
