// Does nothing, so that its time is that of a dispatch.
fn run() {}
