package io.mapgrid.internal.codec;

import java.lang.reflect.Modifier;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Stand-ins for generated protobuf messages of any package, in protobuf's own encoding, and for byte strings. */
final class ProtobufForms {

    private static final String PROTOBUF = "com.google.protobuf.";
    private static final List<String> GENERATED =
            List.of(PROTOBUF + "GeneratedMessage", PROTOBUF + "GeneratedMessageV3", PROTOBUF + "GeneratedMessageLite");

    private ProtobufForms() {}

    static @Nullable StandIn of(Class<?> type) {
        Class<?> byteString = Reflect.supertype(type, PROTOBUF + "ByteString");
        if (byteString != null) {
            return new StandIn(
                    byteString,
                    value -> Reflect.call(value, "toByteArray"),
                    bytes -> Reflect.call(byteString, "copyFrom", bytes));
        }
        if (Modifier.isAbstract(type.getModifiers())
                || GENERATED.stream().allMatch(base -> Reflect.supertype(type, base) == null)) {
            return null;
        }
        return new StandIn(
                type,
                ProtobufForms::bytesOf,
                bytes -> Reflect.call(Reflect.call(type, "parser"), "parsePartialFrom", bytes));
    }

    /** Deterministic, so that the order of a map field does not show in a key. */
    private static Object bytesOf(Object message) throws ReflectiveOperationException {
        byte[] bytes = new byte[(Integer) Reflect.call(message, "getSerializedSize")];
        Class<?> streams = Reflect.beside(message.getClass(), PROTOBUF + "CodedOutputStream");
        Object out = Reflect.call(streams, "newInstance", new Object[] {bytes});
        Reflect.callNullable(out, "useDeterministicSerialization");
        Reflect.callNullable(message, "writeTo", out);
        return bytes;
    }
}
