#include "sim/engine.h"

SvEngine sv_engine_of(const SvEngineWork *work, SvSystem *system) {
    const SvSubdomain *subdomain = system->subdomain;
    SvEngine engine = {.work = work, .system = system};
    engine.loads.climates = SV_NEW(&engine.arena, SvClimate, system->scene->cloth_count);
    engine.trial = SV_NEW(&engine.arena, SvVec3, subdomain->rest.vertex_count);
    engine.correction = SV_NEW(&engine.arena, SvVec3, subdomain->owned_count);
    return engine;
}
