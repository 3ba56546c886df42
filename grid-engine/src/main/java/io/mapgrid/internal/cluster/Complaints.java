package io.mapgrid.internal.cluster;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Warnings about trouble that repeats. Each subject gets one a minute, so that nobody can fill the log. */
final class Complaints {

    private static final Logger log = LoggerFactory.getLogger(Complaints.class.getPackageName());
    private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(1);
    private static final int MOST_SUBJECTS = 32;

    private final Map<Object, Long> lastWarned = new HashMap<>();

    void warn(Object subject, String text) {
        // The text can quote a peer, which must not be able to forge a line.
        String line = text.replaceAll("\\p{Cntrl}", "?");
        if (isDue(subject)) {
            log.warn("{}", line);
        } else {
            log.debug("{}", line);
        }
    }

    private synchronized boolean isDue(Object subject) {
        long now = System.nanoTime();
        lastWarned.values().removeIf(then -> now - then > QUIET_NANOS);
        return lastWarned.size() < MOST_SUBJECTS && lastWarned.putIfAbsent(subject, now) == null;
    }
}
