package io.mapgrid.internal.cluster;

/**
 * Notices that the engine has stalled while the transport still runs. Its heartbeats would keep it in the cluster, and every
 * change of membership would wait for it. It counts checks and not the clock, so a pause of the whole process is no stall.
 */
final class StallDetector {

    private final Transport.Receiver engine;
    private final long checksAllowed;
    private long progress;
    private long checksWithout;
    private volatile boolean stalled;

    StallDetector(Transport.Receiver engine, long checksAllowed) {
        this.engine = engine;
        this.checksAllowed = checksAllowed;
    }

    /** By one thread at a time. */
    void check() {
        long now = engine.progress();
        checksWithout = now == progress ? checksWithout + 1 : 0;
        progress = now;
        stalled = checksWithout >= checksAllowed;
        if (checksWithout == checksAllowed) {
            engine.stalled();
        }
    }

    boolean isStalled() {
        return stalled;
    }
}
