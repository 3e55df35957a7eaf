// A velocity at points, or with SHEARS the shears of a stress, as three packed fields.
#import solver/compact/points
#options SHEARS
#binds result source

fn run() {
#if SHEARS
    store_result_shear(here, packed_from(load_source_shear(point(0u)), load_source_shear(point(1u)), load_source_shear(point(2u)), load_source_shear(point(3u))));
#else
    store_result_velocity(here, packed_from(load_source(point(0u)), load_source(point(1u)), load_source(point(2u)), load_source(point(3u))));
#endif
}
