package io.mapgrid.internal.persistence;

import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.ShardOwner;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the cluster when this member's disk is full, and refuses writes to durable maps while any member's is. Thread-safe. */
final class FullDisks implements MapHooks.WriteCheck {
    enum Level {
        ROOM,
        /** No room to grow. Removals make some. */
        FULL,
        /** The disk takes no write at all. */
        REFUSING
    }

    private record Notice(String address, Level level) {}

    private static final Logger log = LoggerFactory.getLogger(FullDisks.class);
    private static final String PREFIX = "disk-full/";

    private final Node node;
    private final Map<String, Notice> notices = new ConcurrentHashMap<>();
    private volatile Level own = Level.ROOM;

    FullDisks(Node node) {
        this.node = node;
        node.registry().watch(PREFIX, (member, value) -> {
            if (value == null) {
                notices.remove(member);
            } else {
                In in = new In(value);
                notices.put(member, new Notice(in.readString(), in.readEnum(Level.values())));
            }
        });
    }

    Level own() {
        return own;
    }

    /** On the log's thread. */
    void report(Level level, String path) {
        if (level == own) {
            return;
        }
        if (level == Level.FULL) {
            log.warn(
                    "The disk of {} (grid.persistence.directory) is full. Maps that are kept on disk refuse to grow",
                    path);
        } else if (level == Level.ROOM) {
            log.info("The disk of {} has room again", path);
        }
        Bytes notice = new Out()
                .writeString(node.localMember().address())
                .writeEnum(level)
                .toBytes();
        node.registry().publishPersonal(PREFIX + node.self(), level == Level.ROOM ? null : notice);
        own = level;
        node.flush();
    }

    @Override
    public void check(ShardOwner owner, Mutation mutation) {
        // What a merge brings has been acknowledged already.
        if (notices.isEmpty() || !owner.shard().partition().lane().isDurable() || mutation.offered() != null) {
            return;
        }
        for (Notice notice : notices.values()) {
            if (mutation.image() != null || notice.level() == Level.REFUSING) {
                throw new ReachedMaxSizeException("Refused a write to map '" + owner.map() + "': the disk of member "
                        + Text.printable(notice.address())
                        + " is full or takes no writes (grid.persistence.directory)");
            }
        }
    }
}
