package io.mapgrid.internal.store;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.call.ObservedCall;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.UnreadableException;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Trace;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Another member's store, and that member's side of the calls to it. */
public final class RemoteStore implements StoreCalls {

    public static final String TOPIC = "store-call";

    /** On the wire by position, so new ones go last. */
    public enum Method {
        TRAITS,
        LOAD,
        LOAD_ALL,
        WRITE,
        WRITE_ALL,
        VALIDATE
    }

    private enum Ending {
        DONE,
        FAILED,
        UNREADABLE
    }

    /**
     * A call as it reaches the member that has the store.
     *
     * @param term the one in which its sender made it
     * @param rows for a load, just keys
     */
    public record Request(
            Bytes map,
            long term,
            Method method,
            boolean whole,
            List<Row> rows,
            @Nullable Trace trace) {

        public static Request of(Bytes bytes) {
            In in = new In(bytes);
            return new Request(
                    in.readBytes(),
                    in.readLong(),
                    in.readEnum(Method.values()),
                    in.readBoolean(),
                    in.readList(Row::read),
                    Trace.readLast(in));
        }

        private Bytes toBytes() {
            Out out = new Out(256)
                    .writeBytes(map)
                    .writeLong(term)
                    .writeEnum(method)
                    .writeBoolean(whole)
                    .writeList(rows, Row::writeTo);
            Trace.writeLast(trace, out);
            return out.toBytes();
        }

        public boolean writes() {
            return method == Method.WRITE || method == Method.WRITE_ALL;
        }

        /** Whether it counts against {@code map-store.max-concurrent-calls}. */
        public boolean reachesData() {
            return method != Method.TRAITS && method != Method.VALIDATE;
        }

        public List<Bytes> keys() {
            return rows.stream().map(Row::key).toList();
        }

        /** The answer has how the call ended, any failure, and then what was done or found, even if it failed. */
        public Bytes runOn(StoreCalls store, Codec codec) {
            Out found = new Out();
            Out answer = new Out();
            try {
                run(store, found);
                answer.writeEnum(Ending.DONE).writeBytes(null);
            } catch (UnreadableException e) {
                answer.writeEnum(Ending.UNREADABLE).writeBytes(codec.encodeFailure(e.reason()));
            } catch (Throwable thrown) {
                answer.writeEnum(Ending.FAILED).writeBytes(codec.encodeFailure(thrown));
            }
            return answer.writeBytes(found.toBytes()).toBytes();
        }

        private void run(StoreCalls store, Out found) {
            switch (method) {
                case TRAITS -> {
                    Traits traits = store.traits();
                    found.writeBoolean(traits.writable())
                            .writeBoolean(traits.keepsExpiry())
                            .writeBoolean(traits.validates());
                }
                case LOAD -> Stream.ofNullable(store.load(rows.get(0).key())).forEach(row -> row.writeTo(found));
                case LOAD_ALL -> store.loadAll(keys()).values().forEach(row -> row.writeTo(found));
                case WRITE -> found.writeBytes(store.write(rows.get(0), whole));
                case VALIDATE -> store.validate(rows.get(0));
                case WRITE_ALL -> store.writeAll(rows, whole, row -> found.writeBytes(row.key()));
            }
        }
    }

    /** A batch is cut at about this size, as each part is one message. */
    private static final int MOST_BYTES = 8 << 20;

    private final Bytes map;
    private final UUID member;
    private final Node node;
    private final Supplier<ObservedCall> observations;

    RemoteStore(Bytes map, UUID member, Node node, Supplier<ObservedCall> observations) {
        this.observations = observations;
        this.map = map;
        this.member = member;
        this.node = node;
    }

    @Override
    public Traits traits() {
        In in = call(Method.TRAITS, List.of(), false, found -> {});
        return new Traits(in.readBoolean(), in.readBoolean(), in.readBoolean());
    }

    @Override
    public @Nullable Row load(Bytes key) {
        return load(Method.LOAD, List.of(key)).get(key);
    }

    @Override
    public Map<Bytes, Row> loadAll(List<Bytes> keys) {
        return load(Method.LOAD_ALL, keys);
    }

    private Map<Bytes, Row> load(Method method, List<Bytes> keys) {
        Map<Bytes, Row> rows = new HashMap<>();
        In in = call(
                method, keys.stream().map(key -> new Row(key, null, Row.NEVER)).toList(), false, found -> {});
        while (in.hasMore()) {
            Row row = Row.read(in);
            rows.put(row.key(), row);
        }
        return rows;
    }

    @Override
    public @Nullable Bytes write(Row row, boolean whole) {
        return call(Method.WRITE, List.of(row), whole, found -> {}).readNullableBytes();
    }

    @Override
    public void validate(Row row) {
        call(Method.VALIDATE, List.of(row), false, found -> {});
    }

    @Override
    public void writeAll(List<Row> rows, boolean whole, Consumer<Row> done) {
        Map<Bytes, Row> part = new LinkedHashMap<>();
        long size = 0;
        for (Iterator<Row> left = rows.iterator(); left.hasNext(); ) {
            Row row = left.next();
            part.put(row.key(), row);
            size += row.key().length() + (row.value() == null ? 0 : row.value().length());
            if (size >= MOST_BYTES || !left.hasNext()) {
                call(Method.WRITE_ALL, List.copyOf(part.values()), whole, found -> {
                    while (found.hasMore()) {
                        done.accept(Objects.requireNonNull(part.get(found.readBytes())));
                    }
                });
                part.clear();
                size = 0;
            }
        }
    }

    /** @param inAnyCase reads what was done, before any failure is thrown */
    private In call(Method method, List<Row> rows, boolean whole, Consumer<In> inAnyCase) {
        ObservedCall observed = observations.get();
        return observed.around(() -> send(
                new Request(map, node.term().number(), method, whole, rows, observed.trace()).toBytes(), inAnyCase));
    }

    private In send(Bytes request, Consumer<In> inAnyCase) {
        In answer = new In(node.remoteWork().call(member, TOPIC, request));
        Ending ending = answer.readEnum(Ending.values());
        Bytes encoded = answer.readNullableBytes();
        In found = new In(answer.readBytes());
        inAnyCase.accept(found);
        if (encoded == null) {
            return found;
        }
        Throwable failure = node.codec().decodeFailure(encoded);
        if (ending == Ending.UNREADABLE && failure instanceof GridSerializationException reason) {
            throw new UnreadableException(reason);
        }
        throw Futures.rethrow(failure);
    }
}
