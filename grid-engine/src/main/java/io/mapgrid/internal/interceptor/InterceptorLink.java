package io.mapgrid.internal.interceptor;

import io.mapgrid.MapInterceptor;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.UnreadableException;
import io.mapgrid.internal.codec.WholeDecoding;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.shard.Injector;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** One interceptor of a map. It runs on this member if this member has the classes, and else on one that added it. */
final class InterceptorLink {

    static final String TOPIC = "intercept";

    /** On the wire by position, so new ones go last. */
    enum Step {
        GET,
        AFTER_GET,
        PUT,
        AFTER_PUT,
        REMOVE,
        AFTER_REMOVE;

        /** The value as the interceptor leaves it. */
        @Nullable
        Object run(MapInterceptor interceptor, @Nullable Object old, @Nullable Object value) {
            Object replaced = null;
            switch (this) {
                case GET -> replaced = interceptor.interceptGet(value);
                case AFTER_GET -> interceptor.afterGet(value);
                case PUT -> replaced = interceptor.interceptPut(old, Objects.requireNonNull(value));
                case AFTER_PUT -> interceptor.afterPut(Objects.requireNonNull(value));
                case REMOVE -> replaced = interceptor.interceptRemove(value);
                case AFTER_REMOVE -> interceptor.afterRemove(value);
            }
            return replaced != null ? replaced : value;
        }

        boolean returnsValue() {
            return this == GET || this == PUT || this == REMOVE;
        }
    }

    private final Node node;
    private final Injector injector;
    private final Bytes encoded;
    private final List<UUID> holders;

    /** Decoded when first needed, since that runs the application's code. */
    private volatile @Nullable MapInterceptor decoded;

    /** @param holders the members that added it; none if it comes from release 0.1, which does not say */
    InterceptorLink(Node node, Injector injector, Bytes encoded, List<UUID> holders) {
        this.node = node;
        this.injector = injector;
        this.encoded = encoded;
        this.holders = holders;
    }

    /** For a value that this member has as an object. */
    @Nullable
    Object runOnObject(Step step, @Nullable Object value) {
        try {
            return step.run(interceptor(), null, value);
        } catch (UnreadableException e) {
            Bytes result =
                    runElsewhere(step, null, value == null ? null : node.codec().encodeValue(value), e);
            return result == null ? null : node.codec().decodeValue(result);
        }
    }

    @Nullable
    Bytes run(Step step, @Nullable Bytes old, @Nullable Bytes value) {
        try {
            return runHere(step, old, value, !isOnlyHere());
        } catch (UnreadableException e) {
            return runElsewhere(step, old, value, e);
        }
    }

    private boolean isOnlyHere() {
        return holders.isEmpty() || holders.stream().allMatch(node::isSelf);
    }

    private MapInterceptor interceptor() {
        MapInterceptor known = decoded;
        if (known == null) {
            known = (MapInterceptor) injector.inject(WholeDecoding.function(node.codec(), encoded, !isOnlyHere()));
            decoded = known;
        }
        return known;
    }

    private @Nullable Bytes runHere(Step step, @Nullable Bytes old, @Nullable Bytes value, boolean whole) {
        Codec codec = node.codec();
        MapInterceptor interceptor = interceptor();
        Object given = value == null ? null : WholeDecoding.value(codec, value, whole);
        // A value need not encode to the bytes that it came from, and a read that leaves it alone must return those.
        Bytes untouched = step == Step.GET && given != null ? codec.encodeValue(given) : null;
        Object result = step.run(interceptor, old == null ? null : WholeDecoding.value(codec, old, false), given);
        if (result == null || !step.returnsValue()) {
            return null;
        }
        Bytes returned = codec.encodeValue(result);
        return returned.equals(untouched) ? value : returned;
    }

    /** Once all that added it have left, it is no longer the map's, and the value passes. */
    private @Nullable Bytes runElsewhere(
            Step step, @Nullable Bytes old, @Nullable Bytes value, UnreadableException here) {
        if (isOnlyHere()) {
            throw here.reason();
        }
        Bytes request = new Out()
                .writeBytes(encoded)
                .writeEnum(step)
                .writeBytes(old)
                .writeBytes(value)
                .toBytes();
        // The youngest first, which in a deploy is the likeliest to have what this member lacks.
        for (int i = holders.size() - 1; i >= 0; i--) {
            if (node.isSelf(holders.get(i))) {
                continue;
            }
            try {
                return new In(node.remoteWork().call(holders.get(i), TOPIC, request)).readNullableBytes();
            } catch (Peers.MemberLeftException tryTheNext) {
                // An interceptor has no effect on the map but through its answer.
            }
        }
        return value;
    }

    /** On a member that added it. */
    static Bytes answer(Node node, Injector injector, Bytes request) {
        In in = new In(request);
        InterceptorLink link = new InterceptorLink(node, injector, in.readBytes(), List.of());
        return new Out()
                .writeBytes(link.run(in.readEnum(Step.values()), in.readNullableBytes(), in.readNullableBytes()))
                .toBytes();
    }
}
