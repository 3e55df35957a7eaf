"""Reads a ParaView file with VTK itself."""

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader


def read_grid(path):
    """The three axes of a VTK file, and its arrays by name, each indexed [component, x, y, z] or [x, y, z]."""
    reader = vtkXMLRectilinearGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    axes = [vtk_to_numpy(axis) for axis in (grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates())]
    data = grid.GetPointData()
    shape = [len(axis) for axis in reversed(axes)] + [-1]
    fields = {}
    for index in range(data.GetNumberOfArrays()):
        array = data.GetArray(index)
        fields[array.GetName()] = vtk_to_numpy(array).reshape(shape).T.squeeze()
    return axes, fields
