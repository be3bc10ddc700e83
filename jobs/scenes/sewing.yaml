# The two panels of a skirt's pattern are meshed, drawn together round a figure, and let fall.
duration: 2
drag: 1
cloths:
  - name: skirt
    pattern: skirt.json
    material: cotton
obstacles:
  - mesh: figure.obj
