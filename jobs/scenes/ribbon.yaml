# Twenty metres of ribbon fall end first into a trough and fold on themselves.
duration: 4
drag: 0.5
cloths:
  - name: ribbon
    sheet: {size: [0.5, 20], vertices: [11, 376]}
    rotate: [89, 0, 0]
    translate: [0, 11.5, 0]
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 1.0e-4, friction: 0.3}
obstacles:
  - plane: {point: [0, 0, 0], normal: [0, 1, 0]}
  - plane: {point: [0, 0, 0.5], normal: [0, 1, 1.5]}
  - plane: {point: [0, 0, 1.5], normal: [0, 1, -2]}
contact: {thickness: 0.003}
