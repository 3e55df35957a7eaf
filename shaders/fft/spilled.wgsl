// A line kept in device memory as two complex lines, which is how vkfft-rs takes it.
#binds held
#needs LENGTH

var<private> first: u32;

fn peek(i: u32) -> Quad {
    return Quad(held[first + i], held[first + LENGTH + i]);
}

fn poke(i: u32, value: Quad) {
    held[first + i] = value.xy;
    held[first + LENGTH + i] = value.zw;
}
