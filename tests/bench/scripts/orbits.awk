# Double-precision arithmetic and libm, which armel does in software.
# Usage: mawk -v steps=COUNT -f orbits.awk
BEGIN {
    x = 1; vy = 1.1; dt = 0.001
    for (step = 0; step < steps; step++) {
        square = x * x + y * y
        pull = dt / (square * sqrt(square))
        vx -= x * pull; vy -= y * pull
        x += vx * dt; y += vy * dt
        light += sin(x) * exp(-square) + log(1 + square) * atan2(y, x) ^ 2
    }
    printf "%.4f %.4f %.4f\n", x, y, light / steps
}
