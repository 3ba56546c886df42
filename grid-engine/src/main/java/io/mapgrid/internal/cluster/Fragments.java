package io.mapgrid.internal.cluster;

import io.mapgrid.internal.codec.CompositeBytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.FRAG3;
import org.jgroups.protocols.Frag3Header;
import org.jspecify.annotations.Nullable;

/**
 * FRAG3, which cuts large messages so that frames stay small and heartbeats pass between them. It sets a whole
 * message's memory aside at the first piece that it sees, so pieces that can never make one are dropped here.
 */
final class Fragments extends FRAG3 {

    static final int SIZE = 60_000;

    private final long longestMessage;
    private final Complaints complaints = new Complaints();

    Fragments(long longestMessage) {
        this.longestMessage = longestMessage;
        setId(ClassConfigurator.getProtocolId(FRAG3.class));
        setFragSize(SIZE);
    }

    /** The pieces that FRAG3 would make if the payload were one array. */
    List<Message> cut(Address member, CompositeBytes payload) {
        List<CompositeBytes> pieces = payload.split(SIZE);
        List<Message> messages = new ArrayList<>(pieces.size());
        int whole = getNextId();
        for (int i = 0; i < pieces.size(); i++) {
            messages.add(new CompositePayloadMessage(member, pieces.get(i))
                    .putHeader(id, new Frag3Header(whole, i, pieces.size(), payload.length(), i * SIZE)));
        }
        return messages;
    }

    @Override
    protected @Nullable Message unfragment(Message piece, Frag3Header header) {
        int length = header.getOriginalLength();
        if (length > longestMessage || header.getNumFrags() > length / frag_size + 1 || header.needsDeserialization()) {
            complaints.warn(
                    piece.getSrc(),
                    "Dropped a message of " + length + " bytes from " + piece.getSrc()
                            + ": grid.limits.value-size allows messages of " + longestMessage);
            return null;
        }
        Map<?, ?> begun = fragment_list.get(piece.getSrc());
        boolean beginningWasDropped = header.getFragId() > 0 && (begun == null || begun.isEmpty());
        return beginningWasDropped ? null : super.unfragment(piece, header);
    }
}
