package io.mapgrid.jcache.internal.cache;

import java.util.function.Supplier;
import javax.cache.expiry.Duration;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns an {@link ExpiryPolicy}'s answers into times to live, in milliseconds or as one of the constants. */
final class Expiry implements AutoCloseable {

    /** The entry expires at once. */
    static final long NOW = 0;

    /** The policy sets no limit, so the map's own time to live applies. The grid reads a negative time the same way. */
    static final long OF_MAP = -1;

    /** The entry expires when it would have. */
    static final long UNCHANGED = -2;

    private static final Logger log = LoggerFactory.getLogger(Expiry.class);

    private final ExpiryPolicy policy;

    Expiry(ExpiryPolicy policy) {
        this.policy = policy;
    }

    boolean isEternal() {
        return policy instanceof EternalExpiryPolicy;
    }

    /** Whether a write gets {@link #onCreation}, and is kept, whether or not the key has a value. */
    boolean isSameForEveryWrite() {
        return isEternal()
                || ((policy instanceof ModifiedExpiryPolicy || policy instanceof TouchedExpiryPolicy)
                        && onCreation() != NOW);
    }

    long onCreation() {
        return ask(policy::getExpiryForCreation, OF_MAP);
    }

    long onUpdate() {
        return isEternal() ? OF_MAP : ask(policy::getExpiryForUpdate, UNCHANGED);
    }

    long onAccess() {
        return ask(policy::getExpiryForAccess, UNCHANGED);
    }

    private long ask(Supplier<@Nullable Duration> question, long otherwise) {
        Duration answer;
        try {
            answer = question.get();
        } catch (RuntimeException e) {
            log.warn("The expiry policy {} failed, and is passed over for this call", policy, e);
            return otherwise;
        }
        if (answer == null) {
            return otherwise;
        }
        return answer.isEternal() ? OF_MAP : answer.getTimeUnit().toMillis(answer.getDurationAmount());
    }

    @Override
    public void close() {
        Failures.closeQuietly(policy);
    }
}
