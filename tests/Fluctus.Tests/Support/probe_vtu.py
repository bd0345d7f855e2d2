"""Shows a .vtu file as VTK's own reader understands it.

probe_vtu.py FILE ARRAY   prints "x y z value" at three points inside each cell
probe_vtu.py FILE         prints each cell's length, area or signed volume
"""
import sys

from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

# Reference coordinates that are inside every shape and on no node or plane of symmetry.
PROBES = [(0.13, 0.27, 0.41), (0.61, 0.07, 0.19), (0.23, 0.58, 0.11)]


def print_values(grid, name):
    array = grid.GetPointData().GetArray(name)
    if array is None:
        sys.exit(f"The file has no array named {name!r}.")
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        values = [array.GetValue(cell.GetPointId(node)) for node in range(cell.GetNumberOfPoints())]
        for probe in PROBES:
            position, weights = [0.0] * 3, [0.0] * len(values)
            cell.EvaluateLocation(reference(0), probe, position, weights)
            print(*position, sum(weight * value for weight, value in zip(weights, values)))


def print_sizes(grid):
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    for index in range(grid.GetNumberOfCells()):
        print(sum(data.GetArray(name).GetValue(index) for name in ("Length", "Area", "Volume")))


reader = vtkXMLGenericDataObjectReader()
reader.SetFileName(sys.argv[1])
reader.Update()
if len(sys.argv) > 2:
    print_values(reader.GetOutput(), sys.argv[2])
else:
    print_sizes(reader.GetOutput())
