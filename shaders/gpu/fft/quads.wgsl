// The ends of a line whose quads each belong to one point.
#needs AXIS deliver fetch

fn wanted() -> bool {
    return true;
}

fn take(i: u32) -> Quad {
    return fetch(along(AXIS, i));
}

fn give(i: u32, value: Quad) {
    deliver(along(AXIS, i), value);
}
