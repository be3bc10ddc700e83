# The demo: a square of cloth falls on a ball, and its corners reach the floor.
duration: 1.2
drag: 1
cloths:
  - name: square
    sheet: {size: [1, 1], vertices: [57, 57]}
    rotate: [0, 15, 0]
    translate: [0, 0.44, 0]
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 1.0e-5, friction: 0.5}
obstacles:
  - sphere: {center: [0, 0.2, 0], radius: 0.2}
  - plane: {point: [0, 0, 0], normal: [0, 1, 0]}
contact: {thickness: 0.003}
