"""Draws quantities from the last snapshot of a 1D or 2D run. It needs matplotlib and VTK's Python module.

    python3 examples/plot.py out/flood flood.png h limiter
"""
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import vtk
from vtk.util.numpy_support import vtk_to_numpy

folder, picture, *names = sys.argv[1:]
reader = vtk.vtkXMLUnstructuredGridReader()
reader.SetFileName(str(max(Path(folder).glob("solution-*.vtu"))))

# Straight pieces between the nodes of each cell add no overshoot of their own.
pieces = vtk.vtkDataSetTriangleFilter()
pieces.SetInputConnection(reader.GetOutputPort())
pieces.Update()
grid = pieces.GetOutput()
x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(grid.GetNumberOfCells(), -1)

aspect = 0.35 if cells.shape[1] == 2 else (y.max() - y.min()) / (x.max() - x.min())
if aspect < 0.6:
    figure, axes = plt.subplots(len(names), 1, figsize=(8, (7 * aspect + 0.3) * len(names)), squeeze=False)
else:
    figure, axes = plt.subplots(1, len(names), figsize=(4.4 * len(names), 3.6 * aspect), squeeze=False)
for name, axis in zip(names, axes.flat):
    values = vtk_to_numpy(grid.GetPointData().GetArray(name))
    if cells.shape[1] == 2:
        axis.plot(x[cells].T, values[cells].T, color="C0")
        axis.set_ylabel(name)
    else:
        figure.colorbar(axis.tripcolor(x, y, cells, values, shading="gouraud"), label=name, pad=0.02)
        axis.set(aspect="equal", xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
figure.tight_layout()
figure.savefig(picture, dpi=90)
