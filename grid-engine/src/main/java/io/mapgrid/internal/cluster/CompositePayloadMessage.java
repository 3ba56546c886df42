package io.mapgrid.internal.cluster;

import io.mapgrid.internal.codec.CompositeBytes;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.Message;

/** An outgoing message whose payload lies in several arrays. It arrives, and is copied, as a plain {@link BytesMessage}. */
final class CompositePayloadMessage extends BytesMessage {

    private final CompositeBytes payload;

    CompositePayloadMessage(Address destination, CompositeBytes payload) {
        super(destination);
        this.payload = payload;
    }

    CompositeBytes payload() {
        return payload;
    }

    @Override
    public int getLength() {
        return payload.length();
    }

    @Override
    protected Message copyPayload(Message copy) {
        return copy.setArray(payload.joined().array(), 0, payload.length());
    }
}
