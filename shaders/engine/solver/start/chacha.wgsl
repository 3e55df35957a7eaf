// The random numbers of the host's `RandomStream`: Bernstein's ChaCha with eight rounds. Any of them can be formed
// without those before it.

// The four rows of the cipher's state.
struct Block {
    a: vec4u,
    b: vec4u,
    c: vec4u,
    d: vec4u,
}

struct Stream {
    key: array<vec4u, 2>,
    // The low and the high word of its number.
    number: vec2u,
}

// The text "expand 32-byte k".
const FIRST_ROW = vec4u(0x61707865u, 0x3320646eu, 0x79622d32u, 0x6b206574u);
// Each number takes two of a block's sixteen words.
const NUMBERS_A_BLOCK = 8u;

fn rotated(words: vec4u, bits: u32) -> vec4u {
    return (words << vec4u(bits)) | (words >> vec4u(32u - bits));
}

// The quarter round of each column.
fn mixed_columns(given: Block) -> Block {
    var block = given;
    block.a += block.b;
    block.d = rotated(block.d ^ block.a, 16u);
    block.c += block.d;
    block.b = rotated(block.b ^ block.c, 12u);
    block.a += block.b;
    block.d = rotated(block.d ^ block.a, 8u);
    block.c += block.d;
    block.b = rotated(block.b ^ block.c, 7u);
    return block;
}

fn block_of(stream: Stream, counter: u32) -> Block {
    let first = Block(FIRST_ROW, stream.key[0], stream.key[1], vec4u(counter, 0u, stream.number));
    var block = first;
    for (var pair = 0u; pair < 4u; pair++) {
        block = mixed_columns(block);
        // The second round of a pair mixes the diagonals, which are turned into columns and back.
        block = mixed_columns(Block(block.a, block.b.yzwx, block.c.zwxy, block.d.wxyz));
        block = Block(block.a, block.b.wxyz, block.c.zwxy, block.d.yzwx);
    }
    return Block(block.a + first.a, block.b + first.b, block.c + first.c, block.d + first.d);
}

// The number at this place of a block, as a share of a turn between −½ and ½. The host's lies between 0 and 1, where
// f32 is coarser.
fn turns_in(block: Block, place: u32) -> real {
    let is_odd_row = (place & 2u) != 0u;
    let row = select(select(block.a, block.b, is_odd_row), select(block.c, block.d, is_odd_row), place >= 4u);
    let words = select(row.xy, row.zw, (place & 1u) != 0u);
    // The host keeps the highest 53 bits, of which 21 are in the low word.
    return (real(bitcast<i32>(words.y)) + real(words.x >> 11u) / 2097152.0) / 4294967296.0;
}

// Three numbers of a stream, from the one at `first` on, as shares of a turn.
fn three_turns(stream: Stream, first: u32) -> Vector {
    var turns = Vector();
    var block = Block();
    for (var index = first; index < first + 3u; index++) {
        if index == first || index % NUMBERS_A_BLOCK == 0u {
            block = block_of(stream, index / NUMBERS_A_BLOCK);
        }
        turns = Vector(turns.yz, turns_in(block, index % NUMBERS_A_BLOCK));
    }
    return turns;
}
