// The source of the solids-* files:
//   gmsh -3 solids.geo -order 5 -o solids-5.msh
//   gmsh -3 solids.geo -order 3 -string "Mesh.SecondOrderIncomplete = 1;" -o solids-3-incomplete.msh
//   gzip -nf solids-*.msh
// Three sheared boxes with straight sides: one hexahedron, two prisms and six tetrahedra.
For k In {0:2}
  p = newp;
  Point(p) = {10 * k, 0, 0};
  edge[] = Extrude {5, 0, 0} { Point{p}; Layers{1}; };
  If (k == 0)
    base[] = Extrude {1, 5, 0} { Curve{edge[1]}; Layers{1}; Recombine; };
  Else
    base[] = Extrude {1, 5, 0} { Curve{edge[1]}; Layers{1}; };
  EndIf
  If (k < 2)
    box[] = Extrude {1, 2, 5} { Surface{base[1]}; Layers{1}; Recombine; };
  Else
    box[] = Extrude {1, 2, 5} { Surface{base[1]}; Layers{1}; };
  EndIf
EndFor
Physical Volume(1) = {Volume{:}};
