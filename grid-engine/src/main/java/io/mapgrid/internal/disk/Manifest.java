package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * Whose a directory is, and which segments make up its log.
 *
 * @param first the number of the oldest segment
 * @param lengths of the segments from that one on; the last may have grown since
 * @param state whatever the log's user wants kept whole
 */
record Manifest(UUID id, String cluster, int partitionCount, long first, List<Long> lengths, Bytes state) {
    static final String NAME = "manifest";
    static final String NEXT = "manifest.new";

    long last() {
        return first + lengths.size() - 1;
    }

    Manifest with(long oldest, List<Long> segments, Bytes newState) {
        return new Manifest(id, cluster, partitionCount, oldest, List.copyOf(segments), newState);
    }

    /** Once this has returned, {@link Directory#syncNames} makes it last. If it throws, the former manifest stands. */
    void replaceIn(Directory directory) throws IOException {
        Bytes fields = new Out(256 + state.length())
                .writeUuid(id)
                .writeString(cluster)
                .writeInt(partitionCount)
                .writeLong(first)
                .writeList(lengths, (length, to) -> to.writeLong(length))
                .writeBytes(state)
                .toBytes();
        ByteBuffer content = FileHeader.MANIFEST.put(ByteBuffer.allocate(FileHeader.SIZE + fields.length() + 4));
        content.put(fields.array(), fields.offset(), fields.length());
        content.putInt(checksum(content.array()));
        try (Directory.File file = directory.create(NEXT)) {
            file.write(content.flip(), 0);
            file.sync();
        }
        directory.rename(NEXT, NAME);
    }

    static Manifest readFrom(Directory directory) throws IOException {
        String path = directory.pathOf(NAME);
        try (Directory.File file = directory.open(NAME)) {
            FileHeader.MANIFEST.check(file, path);
            ByteBuffer content = ByteBuffer.allocate((int) Math.min(file.size(), 1 << 28));
            file.read(content, 0);
            int length = content.capacity() - FileHeader.SIZE - 4;
            if (length < 0 || content.getInt(content.capacity() - 4) != checksum(content.array())) {
                throw UnusableDirectoryException.damaged(path, FileHeader.SIZE, "does not match its checksum");
            }
            In in = new In(Bytes.of(content.array(), FileHeader.SIZE, length));
            return new Manifest(
                    in.readUuid(),
                    in.readString(),
                    in.readInt(),
                    in.readLong(),
                    in.readList(In::readLong),
                    in.readBytes());
        }
    }

    private static int checksum(byte[] content) {
        CRC32C crc = new CRC32C();
        crc.update(content, 0, content.length - 4);
        return (int) crc.getValue();
    }
}
