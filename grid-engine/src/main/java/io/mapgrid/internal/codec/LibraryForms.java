package io.mapgrid.internal.codec;

import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/**
 * Finds the stand-in for a type whose fields are closed, cache what they compute, or differ between releases of its
 * library. Each is taken apart and rebuilt through its public API. An application's subclass has none.
 *
 * <p>A stand-in is found again by its {@link StandIn#type()}, which is the only class that the bytes name. That name
 * and what is packed are part of the format.
 */
final class LibraryForms {

    private LibraryForms() {}

    static @Nullable StandIn of(Class<?> type, AllowedTypes allowed) {
        if (type.isArray() || type.isHidden() || Enum.class.isAssignableFrom(type)) {
            return null;
        }
        if (Proxy.isProxyClass(type) || type == ProxyForms.Marker.class) {
            StandIn row = RowForms.of(type);
            return row != null ? row : ProxyForms.of(type, allowed);
        }
        String name = type.getName();
        StandIn found = null;
        if (Shape.isJdk(type)) {
            found = JdkForms.of(type);
        } else if (name.startsWith("org.springframework.")) {
            found = SpringForms.of(type);
        } else if (name.startsWith("com.google.common.")) {
            found = GuavaForms.of(type);
        } else if (name.startsWith("kotlin.")) {
            found = Kotlin.formOf(type);
        } else if (name.startsWith("tools.jackson.") || name.startsWith("com.fasterxml.jackson.")) {
            found = JacksonForms.of(type);
        }
        if (found == null) {
            found = ProtobufForms.of(type);
        }
        if (found != null || PlainForms.isMarker(type)) {
            return found != null ? found : PlainForms.of(type);
        }
        if (allowed.allowsFields(type) && !type.isInterface()) {
            return null;
        }
        found = RowForms.of(type);
        return found != null || Modifier.isAbstract(type.getModifiers()) ? found : PlainForms.ofForeign(type);
    }
}
