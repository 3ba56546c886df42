package io.mapgrid.spring.session.internal;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.session.FindByIndexNameSessionRepository;
import org.springframework.session.MapSession;
import org.springframework.session.PrincipalNameIndexResolver;
import org.springframework.session.Session;

/** Says whose a session is. */
final class Principals {

    /** The reactive repository's name for the index, spelled out since its interface needs Reactor. */
    private static final String REACTIVE_INDEX = "PRINCIPAL_NAME_INDEX_NAME";

    private static final String SERVLET_INDEX = FindByIndexNameSessionRepository.PRINCIPAL_NAME_INDEX_NAME;
    private static final String SECURITY_CONTEXT = "SPRING_SECURITY_CONTEXT";

    /** The attributes that can name a principal. The first that does decides. */
    private static final List<String> ATTRIBUTES = List.of(SERVLET_INDEX, REACTIVE_INDEX, SECURITY_CONTEXT);

    private Principals() {}

    static boolean isIndex(String name) {
        return SERVLET_INDEX.equals(name) || REACTIVE_INDEX.equals(name);
    }

    static @Nullable String namedBy(String attribute, Object value) {
        if (isIndex(attribute)) {
            return value.toString();
        }
        if (!SECURITY_CONTEXT.equals(attribute)) {
            return null;
        }
        Session holder = new MapSession("");
        holder.setAttribute(attribute, value);
        return new PrincipalNameIndexResolver<>().resolveIndexValueFor(holder);
    }

    static @Nullable String choose(Map<String, String> byAttribute) {
        return ATTRIBUTES.stream()
                .filter(byAttribute::containsKey)
                .findFirst()
                .map(byAttribute::get)
                .orElse(null);
    }
}
