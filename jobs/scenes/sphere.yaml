# A square sheet drapes over a ball: the contact benchmark.
duration: 1
cloths:
  - name: sheet
    sheet: {size: [1, 1], vertices: [128, 128]}
    translate: [0, 0.3, 0]
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 1.0e-5, friction: 0.3}
obstacles:
  - sphere: {center: [0, 0, 0], radius: 0.25}
contact: {thickness: 0.003}
