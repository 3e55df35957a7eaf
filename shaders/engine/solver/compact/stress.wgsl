// Evaluates the closure at the four centres that a quad covers, and stores its stress and the scalars' subgrid fluxes
// as packed fields. One invocation takes all four, or with TEAMS each has its own, so that a warp's loads lie side by
// side. With FORMED the flow is that of `formed_flow.wgsl`.
#import engine/closure/tensor
#import engine/solver/compact/points
#import engine/solver/settings
#options CUSTOM FORMED SCALARS TEAMS
#binds gates work
#needs FACE_VALUES MEASURE NORMAL_STRESS QUADS_A_GROUP RESULTS SCALAR_COUNT SHEAR_STRESS SUBGRID_FLUXES stress_here
#needs subgrid_flux take_surroundings

// The results at one point are the two quads of `engine/closure/subgrid.wgsl`, and then each scalar's flux.
alias Results = array<Quad, RESULTS>;

fn results_at(quad: vec3u, lane: u32) -> Results {
    here = vec3u(4u * quad.x + lane, quad.yz);
    let stress = stress_here();
#if CUSTOM
    let detail: real = 0.0;
#else
    let detail = select(stress.coefficient + stress.resolution, real(-1.0), stress.clipped);
#endif
    var results = Results();
    results[0] = Quad(normal_part(stress.tau), stress.eddy_viscosity);
    results[1] = Quad(shear_part(stress.tau), detail);
#if SCALARS
    #unroll SCALAR_COUNT
        let first = FACE_VALUES + 3u * tile;
        let slope = Vector(
            load_work_field(quad, first)[lane],
            load_work_field(quad, first + 1u)[lane],
            load_work_field(quad, first + 2u)[lane],
        );
        results[2u + tile] = Quad(subgrid_flux(tile, slope), 0.0);
    #endunroll
#endif
    return results;
}

// The field that takes the first lane of a result. The other lanes follow it.
fn first_field(result: u32) -> u32 {
    return select(SUBGRID_FLUXES + 3u * result - 6u, select(NORMAL_STRESS, SHEAR_STRESS, result == 1u), result < 2u);
}

// Only measurements need the last lanes of the stress, and a flux has none.
fn lanes_to_store(result: u32) -> u32 {
    return select(3u, 4u, result < 2u && word(0u) == 0u && (gates[member] & MEASURE) != 0u);
}

#if TEAMS
// One more real in each row keeps the ranks of a team in different banks.
const ROW = 4u * QUADS_A_GROUP + 1u;
// A row for each lane of a result, with the workgroup's points side by side.
var<workgroup> rows: array<real, 4u * ROW>;

// Rank r evaluates point r of the quad, and stores lane r of each result for all four.
fn run_in_team(live: bool, rank: u32, team: u32) {
    let quad = here;
    var results = Results();
    if live && (rank < 2u || is_full()) {
#if FORMED
        take_surroundings(quad);
#endif
        results = results_at(quad, rank);
    }
    let own_column = 4u * team + rank;
    let own_row = rank * ROW + 4u * team;
    #unroll RESULTS
        workgroupBarrier();
        rows[own_column] = results[tile].x;
        rows[ROW + own_column] = results[tile].y;
        rows[2u * ROW + own_column] = results[tile].z;
        rows[3u * ROW + own_column] = results[tile].w;
        workgroupBarrier();
        if live && rank < lanes_to_store(tile) {
            let values = Quad(rows[own_row], rows[own_row + 1u], rows[own_row + 2u], rows[own_row + 3u]);
            store_work_field(quad, first_field(tile) + rank, values);
        }
    #endunroll
    report_limits();
}
#else
fn run() {
    let quad = here;
    let count = select(2u, 4u, is_full());
#if FORMED
    take_surroundings(quad);
#endif
    var fields = array<Block, RESULTS>();
    for (var lane = 0u; lane < count; lane++) {
        let results = results_at(quad, lane);
        #unroll RESULTS
            fields[tile] = with_lane(fields[tile], lane, results[tile]);
        #endunroll
    }
    #unroll RESULTS
        store_work_field(quad, first_field(tile), fields[tile][0]);
        store_work_field(quad, first_field(tile) + 1u, fields[tile][1]);
        store_work_field(quad, first_field(tile) + 2u, fields[tile][2]);
        if lanes_to_store(tile) == 4u {
            store_work_field(quad, first_field(tile) + 3u, fields[tile][3]);
        }
    #endunroll
    report_limits();
}

// The fields, with this lane of each replaced by a lane of `value`.
fn with_lane(fields: Block, lane: u32, value: Quad) -> Block {
    let chosen = vec4u(0u, 1u, 2u, 3u) == vec4u(lane);
    return Block(
        select(fields[0], Quad(value.x), chosen),
        select(fields[1], Quad(value.y), chosen),
        select(fields[2], Quad(value.z), chosen),
        select(fields[3], Quad(value.w), chosen),
    );
}
#endif
