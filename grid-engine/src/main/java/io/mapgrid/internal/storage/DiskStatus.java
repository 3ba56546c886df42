package io.mapgrid.internal.storage;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.spi.PersistenceStatistics;
import java.time.Duration;
import java.util.List;

/** How a member's directory stands. */
public record DiskStatus(
        long usedBytes,
        long freeBytes,
        boolean isFull,
        long syncCount,
        Duration syncTime,
        long recoveredBytes,
        Duration recoveryTime,
        List<String> awaitedMembers,
        List<String> mapsNotOnDisk)
        implements PersistenceStatistics {
    public void writeTo(Out out) {
        out.writeLong(usedBytes).writeLong(freeBytes).writeBoolean(isFull);
        out.writeLong(syncCount).writeLong(syncTime.toNanos());
        out.writeLong(recoveredBytes).writeLong(recoveryTime.toNanos());
        out.writeList(awaitedMembers, (member, to) -> to.writeString(member));
        out.writeList(mapsNotOnDisk, (map, to) -> to.writeString(map));
    }

    public static DiskStatus read(In in) {
        return new DiskStatus(
                in.readLong(),
                in.readLong(),
                in.readBoolean(),
                in.readLong(),
                Duration.ofNanos(in.readLong()),
                in.readLong(),
                Duration.ofNanos(in.readLong()),
                List.copyOf(in.readList(In::readString)),
                List.copyOf(in.readList(In::readString)));
    }
}
