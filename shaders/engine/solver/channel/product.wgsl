// Applies a dense matrix along z to each column, as `src/engine/solver/channel/product.rs` plans it.
// A kernel forms each of its INPUTS inputs with `input_at`, and has its outputs in groups, each with its `Sums`. The
// matrix has two quads for an input and a group. `with_input` adds their part, and `finish_group` takes the sums.
#options TEAMS
#binds matrix
#needs COPIES INPUTS INPUT_QUADS LANES ROUND ROUNDS Sums TEAM TILE TILES finish_group input_at locate with_input

alias Input = array<Quad, INPUT_QUADS>;
alias Weights = mat2x4<real>;

// A quad times each of four weights.
fn scaled_by_each(value: Quad, weights: Quad) -> mat4x4<real> {
    return mat4x4(value * weights.x, value * weights.y, value * weights.z, value * weights.w);
}

#if TEAMS
// A workgroup has LANES columns, and for each a TEAM of invocations with one group of outputs apiece. In each round it
// shares ROUND inputs of its columns, and their part of the matrix.
var<workgroup> shared_inputs: array<Quad, ROUND * INPUT_QUADS * LANES>;
var<workgroup> shared_weights: array<Quad, COPIES * TEAM * LANES>;

fn share_weights(part: u32, invocation: u32) {
    var quads: array<Quad, COPIES>;
    #unroll COPIES
        quads[tile] = matrix_at(2u * ROUND * TEAM * part + tile * TEAM * LANES + invocation);
    #endunroll
    #unroll COPIES
        shared_weights[tile * TEAM * LANES + invocation] = quads[tile];
    #endunroll
}

fn share_input(slot: u32, lane: u32, input: Input) {
    #unroll INPUT_QUADS
        shared_inputs[(slot * INPUT_QUADS + tile) * LANES + lane] = input[tile];
    #endunroll
}

fn shared_input(slot: u32, lane: u32) -> Input {
    var input: Input;
    #unroll INPUT_QUADS
        input[tile] = shared_inputs[(slot * INPUT_QUADS + tile) * LANES + lane];
    #endunroll
    return input;
}

fn apply_matrix(item: u32, rank: u32, lane: u32) {
    // A lane beyond the last column must still copy weights and meet the barriers, so it repeats the first column.
    let is_live = locate(item);
    locate(select(0u, item, is_live));
    for (var part = 0u; part < TILES; part++) {
        var sums = Sums();
        for (var turn = 0u; turn < ROUNDS; turn++) {
            share_weights(part * ROUNDS + turn, rank * LANES + lane);
            if rank < ROUND {
                // Beyond the last input the weights are zero.
                share_input(rank, lane, input_at(min(turn * ROUND + rank, INPUTS - 1u)));
            }
            workgroupBarrier();
            for (var slot = 0u; slot < ROUND; slot++) {
                let first = 2u * (slot * TEAM + rank);
                let weights = Weights(shared_weights[first], shared_weights[first + 1u]);
                sums = with_input(sums, shared_input(slot, lane), weights);
            }
            workgroupBarrier();
        }
        if is_live {
            finish_group(part * TEAM + rank, sums);
        }
    }
}
#else
// One invocation takes a whole column, TILE groups at a time. All invocations then read the same weights together,
// which a software adapter loads only once.
fn apply_matrix(item: u32, rank: u32, lane: u32) {
    if !locate(item) { return; }
    for (var part = 0u; part < TILES; part++) {
        var sums = array<Sums, TILE>();
        for (var index = 0u; index < INPUTS; index++) {
            let input = input_at(index);
            #unroll TILE
                let first = 2u * ((part * INPUTS + index) * TILE + tile);
                sums[tile] = with_input(sums[tile], input, Weights(matrix_at(first), matrix_at(first + 1u)));
            #endunroll
        }
        #unroll TILE
            finish_group(part * TILE + tile, sums[tile]);
        #endunroll
    }
}
#endif
