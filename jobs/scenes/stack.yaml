# Five sheets, each turned a little further, drop on a ball and on each other.
duration: 1.6
cloths:
  - &layer
    sheet: {size: [0.8, 0.8], vertices: [49, 49]}
    translate: [0, 0.25, 0]
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 1.0e-5, friction: 0.4}
  - {<<: *layer, rotate: [1, 12, 0], translate: [0, 0.30, 0]}
  - {<<: *layer, rotate: [0, 24, 1], translate: [0, 0.35, 0]}
  - {<<: *layer, rotate: [-1, 36, 0], translate: [0, 0.40, 0]}
  - {<<: *layer, rotate: [0, 48, -1], translate: [0, 0.45, 0]}
obstacles:
  - sphere: {center: [0, 0, 0], radius: 0.2}
  - plane: {point: [0, 0, 0], normal: [0, 1, 0]}
contact: {thickness: 0.002}
