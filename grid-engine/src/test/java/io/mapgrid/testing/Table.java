package io.mapgrid.testing;

import io.mapgrid.config.MapConfig;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapStoreAdapter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;

/** A table in memory, which keeps each value as its text. Each member gets a store of its own over it. */
public final class Table {

    /** Thrown while the table is down, before anything is done. */
    public static final class DownException extends RuntimeException {
        private static final long serialVersionUID = 1;

        DownException(String message) {
            super(message);
        }
    }

    public final Map<Integer, String> rows = new ConcurrentHashMap<>();
    private final String name;
    private final Map<Integer, List<String>> history = new ConcurrentHashMap<>();
    private volatile Runnable beforeWrite = () -> {};
    private volatile boolean down;

    public Table(String name) {
        this.name = name;
    }

    @Override
    public String toString() {
        return name;
    }

    public void setDown(boolean down) {
        this.down = down;
    }

    public void beforeWrite(Runnable hook) {
        beforeWrite = hook;
    }

    /** The values that a row has had, without immediate repeats. */
    public List<String> history(int key) {
        return List.copyOf(history.getOrDefault(key, List.of()));
    }

    /** Gives a map this table as its store. */
    public Consumer<MapConfig.Builder> as(Duration writeDelay) {
        return as(writeDelay, String.class, text -> text);
    }

    public Consumer<MapConfig.Builder> as(Duration writeDelay, Class<?> type, Function<String, Object> parser) {
        return map -> map.mapStore(
                store -> store.implementation(new Access(type, parser)).writeDelay(writeDelay));
    }

    private final class Access extends MapStoreAdapter<Integer, Object> implements IdentifiedStore {
        private final Class<?> type;
        private final Function<String, Object> parser;

        Access(Class<?> type, Function<String, Object> parser) {
            this.type = type;
            this.parser = parser;
        }

        @Override
        public String storeId() {
            return name;
        }

        @Override
        public Class<?> valueType() {
            return type;
        }

        @Override
        public Object load(Integer key) {
            checkUp();
            String row = rows.get(key);
            return row == null ? null : parser.apply(row);
        }

        @Override
        public Iterable<Integer> loadAllKeys() {
            return List.copyOf(rows.keySet());
        }

        @Override
        public void store(Integer key, Object value) {
            write(key, type.cast(value).toString());
        }

        @Override
        public void delete(Integer key) {
            write(key, null);
        }

        private void write(Integer key, String text) {
            beforeWrite.run();
            checkUp();
            rows.compute(key, (same, old) -> {
                if (!Objects.equals(old, text)) {
                    history.computeIfAbsent(key, none -> new CopyOnWriteArrayList<>())
                            .add(String.valueOf(text));
                }
                return text;
            });
        }

        private void checkUp() {
            if (down) {
                throw new DownException(name + " is down");
            }
        }
    }
}
