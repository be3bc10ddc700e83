#include "scene/presets.h"

// Only `bend` is calibrated, with `selvedge drape`; docs/fabrics.md has the method and the results.
const SvPreset SV_PRESETS[] = {
    {"cotton",
     {.density = 0.15, .stretch = {1500, 1000}, .shear = 50, .bend = 1e-5, .friction = 0.4}},
    {"silk", {.density = 0.06, .stretch = {800, 600}, .shear = 10, .bend = 1e-6, .friction = 0.2}},
    {"wool", {.density = 0.22, .stretch = {1000, 700}, .shear = 30, .bend = 1e-5, .friction = 0.4}},
    {"denim",
     {.density = 0.4, .stretch = {4000, 2500}, .shear = 150, .bend = 5e-5, .friction = 0.5}},
    {"leather",
     {.density = 0.5,
      .stretch = {2600, 2600},
      .poisson = 0.3,
      .shear = 1000,
      .bend = 2e-5,
      .friction = 0.6}},
    {"jersey", {.density = 0.16, .stretch = {120, 60}, .shear = 15, .bend = 3e-6, .friction = 0.5}},
    {0},
};
