package io.mapgrid.spring.session.internal;

import io.mapgrid.GridSerializationException;
import io.mapgrid.spi.GridSpi;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Encodes and decodes single attributes as the grid does values. */
final class AttributeCodec {

    private static final Logger log = LoggerFactory.getLogger(AttributeCodec.class);
    private static final long WARNING_INTERVAL = TimeUnit.SECONDS.toNanos(30);

    private final GridSpi spi;
    private final AtomicLong lastWarning = new AtomicLong(System.nanoTime() - WARNING_INTERVAL);

    AttributeCodec(GridSpi spi) {
        this.spi = spi;
    }

    EncodedAttribute encode(String name, Object value) {
        try {
            return new EncodedAttribute(spi.serialize(value), Principals.namedBy(name, value));
        } catch (GridSerializationException e) {
            throw new GridSerializationException(
                    "The session was not saved because of its attribute '" + name + "'. " + e.getMessage(), e);
        }
    }

    /** Null if this member cannot read it. */
    @Nullable
    Object decode(String name, EncodedAttribute attribute) {
        try {
            return spi.deserialize(attribute.value());
        } catch (GridSerializationException e) {
            long last = lastWarning.get();
            long now = System.nanoTime();
            if (now - last >= WARNING_INTERVAL && lastWarning.compareAndSet(last, now)) {
                log.warn(
                        "Session attribute '{}' is null on this member, and is kept for members that can read it. {}",
                        name,
                        e.getMessage());
            }
            return null;
        }
    }

    /**
     * Whether {@code current} is what this member would write for an untouched copy of {@code stored}. That need not be the
     * stored bytes, which another version of the class may have written.
     */
    boolean isUnchanged(EncodedAttribute stored, EncodedAttribute current) {
        if (Arrays.equals(stored.value(), current.value())) {
            return true;
        }
        try {
            return Arrays.equals(spi.serialize(spi.deserialize(stored.value())), current.value());
        } catch (GridSerializationException e) {
            return false;
        }
    }
}
