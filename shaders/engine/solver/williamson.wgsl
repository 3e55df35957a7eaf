// Williamson's (1980) low-storage RK3: q = A q + f(u), then u += B dt q. Word 0 is the stage.
const CARRIED = Quad(0.0, -5.0 / 9.0, -153.0 / 128.0, 0.0);
const APPLIED = Vector(1.0 / 3.0, 15.0 / 16.0, 8.0 / 15.0);
// The share of the step from each stage to the next.
const ELAPSED = Vector(1.0 / 3.0, 5.0 / 12.0, 1.0 / 4.0);
