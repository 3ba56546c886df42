package io.mapgrid.mongo;

import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.data.annotation.TypeAlias;
import org.springframework.data.mongodb.core.convert.MongoConverter;
import org.springframework.data.util.TypeScanner;
import org.springframework.util.ClassUtils;
import org.springframework.util.ConcurrentReferenceHashMap;

/**
 * Finds the subclasses that have a {@link TypeAlias}. A converter knows an alias only once it has met its class, so a member
 * that had not written one would read its documents as the base class.
 */
final class TypeAliases {

    private record Scope(ClassLoader loader, String root) {}

    private static final Map<Scope, Set<Class<?>>> SCANNED = new ConcurrentReferenceHashMap<>();

    private TypeAliases() {}

    /**
     * @param reachable the declared classes of a value and its properties
     * @param converter the application's, which may know classes that lie elsewhere
     */
    static void register(
            ObjectMapping objects, Class<?> type, Set<Class<?>> reachable, @Nullable MongoConverter converter) {
        Set<Class<?>> seen = new HashSet<>(reachable);
        for (Deque<Class<?>> bases = new ArrayDeque<>(reachable); !bases.isEmpty(); ) {
            Class<?> base = bases.remove();
            if (Modifier.isFinal(base.getModifiers())
                    || (base != Object.class && (isOfTheJdk(base) || objects.isSimple(base)))) {
                continue;
            }
            Set<Class<?>> candidates = new LinkedHashSet<>(scan(type));
            candidates.addAll(scan(base));
            if (converter != null) {
                converter
                        .getMappingContext()
                        .getPersistentEntities()
                        .forEach(entity -> candidates.add(entity.getType()));
            }
            candidates.removeIf(candidate -> !base.isAssignableFrom(candidate) || aliasOf(candidate) == null);
            for (Class<?> subclass : unambiguous(candidates)) {
                if (!seen.contains(subclass) && !isTaken(objects, subclass)) {
                    objects.introduce(subclass).stream().filter(seen::add).forEach(bases::add);
                }
            }
        }
    }

    private static List<Class<?>> unambiguous(Collection<Class<?>> candidates) {
        return candidates.stream()
                .filter(one -> candidates.stream().noneMatch(other -> other != one && hasSameAlias(one, other)))
                .toList();
    }

    /** A second class of the same alias would make the converter fail for both. */
    private static boolean isTaken(ObjectMapping objects, Class<?> subclass) {
        return objects.knownClasses().anyMatch(known -> known != subclass && hasSameAlias(subclass, known));
    }

    private static boolean hasSameAlias(Class<?> one, Class<?> other) {
        String alias = aliasOf(one);
        return alias != null && alias.equals(aliasOf(other));
    }

    private static @Nullable String aliasOf(Class<?> type) {
        TypeAlias alias = AnnotatedElementUtils.findMergedAnnotation(type, TypeAlias.class);
        return alias == null ? null : alias.value();
    }

    /** Looks below the first two names of the class's package, such as {@code com.acme}. */
    private static Set<Class<?>> scan(Class<?> near) {
        ClassLoader loader = near.getClassLoader();
        if (isOfTheJdk(near) || loader == null || near.getPackageName().isEmpty()) {
            return Set.of();
        }
        String root = Stream.of(near.getPackageName().split("\\.", -1)).limit(2).collect(Collectors.joining("."));
        return SCANNED.computeIfAbsent(
                new Scope(loader, root),
                scope -> TypeScanner.typeScanner(loader)
                        .scanPackages(root)
                        .forTypesAnnotatedWith(TypeAlias.class)
                        .collectAsSet());
    }

    private static boolean isOfTheJdk(Class<?> type) {
        return ClassUtils.getPackageName(type).startsWith("java.");
    }
}
