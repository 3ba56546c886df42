package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.fory.resolver.DisallowedList;
import org.jspecify.annotations.Nullable;

/**
 * Explains why a value or key is not allowed: every offending class with its field, and for each only the remedies that
 * work for it. It looks inside a class that could be allowed, so that following the advice once is enough.
 */
final class Refusal {

    private static final String PROPERTY = "grid.serialization.allowed-packages";
    private static final int MOST_NAMED = 50;

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());

    /** The classes that only need allowing, as the message names them, and what allows each. */
    private final Map<String, String> unlisted = new LinkedHashMap<>();

    private final Set<String> others = new LinkedHashSet<>();

    /** How many objects of classes that are not allowed the walk is inside of. */
    private int insideForeign;

    /** What makes the outermost of those objects one that allowing would not help. */
    private @Nullable String obstacle;

    private Refusal(AllowedTypes allowed, Limits limits) {
        this.allowed = allowed;
        this.limits = limits;
    }

    /** Null if nothing that can be seen in the object is refused. */
    static @Nullable GridSerializationException of(Object value, String role, AllowedTypes allowed, Limits limits) {
        Refusal refusal = new Refusal(allowed, limits);
        refusal.visit(value, null, 0);
        List<String> lines = new ArrayList<>();
        if (!refusal.unlisted.isEmpty()) {
            lines.add("Not allowed in the grid: " + abridged(refusal.unlisted.keySet(), "; ") + ". Add to " + PROPERTY
                    + ": [" + String.join(", ", new TreeSet<>(refusal.unlisted.values())) + "]");
        }
        lines.addAll(refusal.others);
        return lines.isEmpty()
                ? null
                : new GridSerializationException(
                        "Cannot write a " + value.getClass().getTypeName() + role + ". " + abridged(lines, ". "));
    }

    private static String abridged(Collection<String> items, String separator) {
        return items.stream().limit(MOST_NAMED).collect(Collectors.joining(separator))
                + (items.size() > MOST_NAMED ? separator + "And " + (items.size() - MOST_NAMED) + " more" : "");
    }

    private void visit(@Nullable Object value, @Nullable Field within, int depth) {
        if (value == null || obstacle != null || depth > 3 * limits.nesting() || Scalar.of(value.getClass()) != null) {
            return;
        }
        Class<?> type = value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass();
        boolean lazy = Hibernate.isProxy(type) || Hibernate.isCollection(type);
        if (lazy && !Hibernate.isLoaded(value)) {
            others.add(Hibernate.notLoaded(value, Parts.where(within)));
        } else if (Hibernate.isProxy(type)) {
            visit(Hibernate.targetOf(value), within, depth + 1);
        } else if (value instanceof Class<?> named) {
            mention(named, within);
        } else if (allowed.serializerFor(type) == null) {
            visitObject(value, type, within, depth + 1);
        }
    }

    private void visitObject(Object value, Class<?> type, @Nullable Field within, int depth) {
        StandIn form = allowed.libraryFormOf(type);
        if (Proxy.isProxyClass(type) && !ProxyForms.isSupported(value, allowed)) {
            String interfaces =
                    Stream.of(type.getInterfaces()).limit(1).map(Class::getName).collect(Collectors.joining());
            impossible("A proxy for " + interfaces, "is not data", type, within);
        } else if (form != null && form.fits(value, within)) {
            if (Proxy.isProxyClass(type)) {
                ProxyForms.interfacesOf(type).stream()
                        .filter(face -> !ProxyForms.allowsInterface(face, allowed))
                        .forEach(face -> list(face, Parts.where(within)));
            }
            if (seen.add(value)) {
                visit(form.pack(value), within, depth);
            }
        } else if (type.isHidden()) {
            visitLambda(value, within, depth);
        } else if (type.isArray()) {
            mention(type, within);
            visitInside(value, within, depth);
        } else if (allowed.allowsFields(type) && type.getName().contains("$$SpringCGLIB$$")) {
            impossible("A proxy for " + type.getSuperclass().getName(), "is not data", type, within);
        } else if (allowed.allowsFields(type) && allowed.libraryFormOf(type) == null) {
            visitInside(value, within, depth);
        } else if (!canBeListed(type) || (form != null && !PlainForms.isMarker(form.type()))) {
            impossible("A " + type.getName(), "cannot be copied to another member", type, within);
        } else {
            visitForeign(value, type, within, depth);
        }
    }

    private void visitLambda(Object lambda, @Nullable Field within, int depth) {
        String maker = AllowedTypes.makerOf(lambda);
        if (!(lambda instanceof Serializable)) {
            impossible(
                    "A lambda of " + maker,
                    "cannot be sent to other members, since its interface does not extend Serializable",
                    lambda.getClass(),
                    within);
            return;
        }
        if (!allowed.isListed(maker)) {
            unlisted.put(
                    maker + ", which made a lambda" + Parts.where(within),
                    entryFor(lambda.getClass().getNestHost()));
        }
        visitInside(lambda, within, depth);
    }

    /** If it holds what nothing can allow, it is reported alone: the insides of a service help nobody. */
    private void visitForeign(Object value, Class<?> type, @Nullable Field within, int depth) {
        Map<String, String> before = insideForeign++ == 0 ? new LinkedHashMap<>(unlisted) : null;
        list(type, Parts.where(within));
        if (!type.isEnum()) {
            visitInside(value, within, depth);
        }
        insideForeign--;
        if (before != null && obstacle != null) {
            String held = obstacle;
            obstacle = null;
            unlisted.keySet().retainAll(before.keySet());
            seen.remove(value);
            impossible(
                    "A " + type.getName(), "cannot be copied to another member, since it holds " + held, type, within);
        }
    }

    private void visitInside(Object value, @Nullable Field within, int depth) {
        Class<?> type = value.getClass();
        if (value instanceof Enum || !seen.add(value)) {
            return;
        }
        Parts.forEach(value, item -> visit(item, within, depth));
        if (Hibernate.isCollection(type) || Shape.isJdk(type)) {
            return;
        }
        for (Class<?> parent = type.getSuperclass(); parent != null; parent = parent.getSuperclass()) {
            if (!allowed.allowsMention(parent) && !Shape.isJdk(parent) && canBeListed(parent)) {
                list(parent, ", a superclass of " + type.getName());
            }
        }
        for (Field field : Shape.of(type).fields()) {
            Object held = Shape.valueOf(field, value);
            visit(held, field, depth);
            if (!type.isHidden()) {
                Parts.classesIn(field.getGenericType())
                        .filter(declared ->
                                isCheckedWithoutAnObject(declared) && (held == null || declared != held.getClass()))
                        .forEach(declared -> mention(declared, field));
            }
        }
    }

    /** Fory lets a field declare a plain class that is not allowed, and minds only the others. */
    private static boolean isCheckedWithoutAnObject(Class<?> type) {
        return Shape.isJdk(type)
                || type.isEnum()
                || Parts.isContainer(type)
                || Shape.of(type).writesItself()
                || DisallowedList.contains(type.getName());
    }

    /** A class that is named and has no object here: a declared type, an array's component or a class literal. */
    private void mention(Class<?> type, @Nullable Field within) {
        if (type.isArray()) {
            mention(type.getComponentType(), within);
        } else if (!allowed.allowsMention(type) && canBeListed(type)) {
            list(type, Parts.where(within));
        } else if (!allowed.allowsMention(type)) {
            impossible("A " + type.getName(), "cannot be copied to another member", type, within);
        }
    }

    private void list(Class<?> type, String where) {
        unlisted.put(type.getName() + where, entryFor(type));
    }

    private static String entryFor(Class<?> type) {
        return LibraryTypes.isOfALibrary(type) || type.getPackageName().isEmpty() || Shape.isJdk(type)
                ? type.getName()
                : type.getPackageName();
    }

    /** The state of the JDK's other classes is closed, and Fory refuses some classes whatever is allowed. */
    private boolean canBeListed(Class<?> type) {
        Class<?> base = type;
        while (base != null && !Shape.isJdk(base)) {
            if (DisallowedList.contains(base.getName()) || base.getName().contains("$$SpringCGLIB$$")) {
                return false;
            }
            base = base.getSuperclass();
        }
        return base == null || (base != type && (allowed.allows(base) || base == Record.class || base == Number.class));
    }

    private void impossible(String what, String why, Class<?> type, @Nullable Field within) {
        if (insideForeign == 0) {
            others.add(what + Parts.where(within) + " " + why + ". " + remedies(type, within));
        } else if (obstacle == null) {
            obstacle = Character.toLowerCase(what.charAt(0)) + what.substring(1) + Parts.where(within);
        }
    }

    private String remedies(Class<?> type, @Nullable Field within) {
        Class<?> owner = within == null ? null : within.getDeclaringClass();
        List<String> remedies = new ArrayList<>();
        if (within != null && owner != null && (within.isSynthetic() || owner.isHidden())) {
            remedies.add("use a static class that does not capture it");
        } else if (owner != null && !owner.isRecord() && allowed.isListed(owner.getName())) {
            remedies.add("make the field transient");
        }
        remedies.add("store the data that you need in its place");
        if (!DisallowedList.contains(type.getName()) && !type.isHidden()) {
            remedies.add("give its type a Serializer");
        } else if (owner != null && !owner.isHidden()) {
            remedies.add("give " + owner.getName() + " a Serializer");
        }
        String all = String.join(", or ", remedies);
        return Character.toUpperCase(all.charAt(0)) + all.substring(1);
    }
}
