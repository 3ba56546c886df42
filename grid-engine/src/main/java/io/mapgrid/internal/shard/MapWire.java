package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads commands and changes by their kinds' numbers, which never change. Features add their own before the member joins.
 * A command or a change is written as its kind, its map and then its fields.
 */
public final class MapWire {

    /** Reads the fields that follow the map. */
    public interface Reader<T> {
        T read(Bytes map, In in);
    }

    private static final int KINDS = 256;

    private final List<@Nullable Reader<MapCommand>> commands = new ArrayList<>(Collections.nCopies(KINDS, null));
    private final List<@Nullable Reader<MapChange>> changes = new ArrayList<>(Collections.nCopies(KINDS, null));

    public MapWire() {
        MapCommand.addReaders(this);
        MapChange.addReaders(this);
    }

    public void addCommand(int kind, Reader<MapCommand> reader) {
        add(commands, kind, reader);
    }

    public void addChange(int kind, Reader<MapChange> reader) {
        add(changes, kind, reader);
    }

    private static <T> void add(List<@Nullable Reader<T>> readers, int kind, Reader<T> reader) {
        if (readers.set(kind, reader) != null) {
            throw new IllegalStateException("Kind " + kind + " is taken");
        }
    }

    public MapCommand readCommand(In in) {
        return read(commands, "command", in);
    }

    public MapChange readChange(In in) {
        return read(changes, "change", in);
    }

    private static <T> T read(List<@Nullable Reader<T>> readers, String what, In in) {
        int kind = in.readByte();
        Reader<T> reader = readers.get(kind);
        if (reader == null) {
            throw new In.MalformedException("Unknown " + what + " " + kind);
        }
        return reader.read(in.readBytes(), in);
    }
}
