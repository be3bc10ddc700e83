duration: 0.16
fps: 25
cloths:
  - sheet: {size: [0.4, 0.4], vertices: [9, 9]}
    translate: [0, 0.11, 0]
obstacles:
  - sphere: {center: [0, 0, 0], radius: 0.1}
