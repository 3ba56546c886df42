package io.mapgrid.testing;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.GenericDeclaration;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The tests of all that a module shows outside {@code internal}. Each library module has an empty subclass. */
public abstract class PublicApi {

    private static final Path CLASSES = Path.of("target/classes");
    private static final Pattern PACKAGE = Pattern.compile("\\b(?:[a-z]\\w*\\.)+(?=[A-Z])");
    private static final Set<Type> IMPLIED_SUPERTYPES = Set.of(Object.class, Record.class);
    private static final Set<String> IMPLIED_METHODS = Set.of("equals", "hashCode", "toString");

    @Test
    void signaturesAreTheReleasedOnes() throws Exception {
        List<String> lines = new ArrayList<>();
        for (Class<?> type : types()) {
            signatures(type)
                    .map(signature -> PACKAGE.matcher(signature).replaceAll(""))
                    .forEach(signature -> lines.add(type.getName() + " " + signature));
        }

        Released.assertListed("public-api.txt", lines);
    }

    @Test
    void noSignatureNamesAnInternalType() throws Exception {
        assertThat(types())
                .allSatisfy(type -> assertThat(signatures(type)).noneMatch(line -> line.contains(".internal.")));
    }

    @Test
    void everyTypeHasJavadocOfItsOwn() throws Exception {
        List<Class<?>> bare = new ArrayList<>();
        for (Class<?> type : types()) {
            String file = type.getNestHost().getName().replace('.', '/') + ".java";
            // Between the comment and the name there may be annotations, whose arguments can nest, and modifiers.
            Pattern documented =
                    Pattern.compile("\\*/\\s*+(?:@(?!interface)[\\w.]++(?:\\((?:[^()]++|\\([^()]*+\\))*+\\))?\\s*+"
                            + "|//.*+\\s*+)*+[a-z@ -]*(?:class|interface|enum|record) " + type.getSimpleName() + "\\b");
            if (!documented
                    .matcher(Files.readString(Path.of("src/main/java", file)))
                    .find()) {
                bare.add(type);
            }
        }

        assertThat(bare).isEmpty();
    }

    private static List<Class<?>> types() throws IOException, ClassNotFoundException {
        List<Class<?>> types = new ArrayList<>();
        try (Stream<Path> files = Files.walk(CLASSES)) {
            for (Path file : files.toList()) {
                String name = CLASSES.relativize(file).toString().replace(File.separatorChar, '.');
                if (name.endsWith(".class") && !name.contains(".internal.")) {
                    types.add(
                            Class.forName(name.replaceFirst("\\.class$", ""), false, PublicApi.class.getClassLoader()));
                }
            }
        }
        return types.stream().filter(PublicApi::isVisible).toList();
    }

    private static boolean isVisible(Class<?> type) {
        return isVisible(type.getModifiers()) && (!type.isMemberClass() || isVisible(type.getDeclaringClass()));
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }

    /** A line for the type, each supertype and each member, so that an addition changes no other line. */
    private static Stream<String> signatures(Class<?> type) {
        Stream<String> supertypes = Stream.concat(
                        Stream.of(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .filter(Objects::nonNull)
                .filter(supertype -> !IMPLIED_SUPERTYPES.contains(supertype))
                .map(supertype -> ": extends " + supertype.getTypeName());
        Stream<String> members = Stream.<Member[]>of(
                        type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
                .flatMap(Arrays::stream)
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .filter(member -> !IMPLIED_METHODS.contains(member.getName()))
                .map(PublicApi::signature);
        return Stream.concat(Stream.of(": " + kind(type) + variables(type)), Stream.concat(supertypes, members));
    }

    private static String kind(Class<?> type) {
        if (type.isInterface()) {
            return type.isAnnotation() ? "annotation" : "interface";
        }
        if (type.isEnum() || type.isRecord()) {
            return type.isEnum() ? "enum" : "record";
        }
        return (modifiers(type.getModifiers()) + " class").strip();
    }

    private static String signature(Member member) {
        String modifiers = modifiers(member.getModifiers());
        if (member instanceof Field field) {
            return field.getName() + ": "
                    + (modifiers + " " + field.getGenericType().getTypeName()).strip();
        }
        Executable code = (Executable) member;
        String parameters = names(code.getGenericParameterTypes(), ", ");
        String thrown = names(code.getGenericExceptionTypes(), ", ");
        String details = Stream.of(
                        modifiers,
                        variables(code),
                        code instanceof Method method
                                ? method.getGenericReturnType().getTypeName()
                                : "",
                        thrown.isEmpty() ? "" : "throws " + thrown)
                .filter(part -> !part.isEmpty())
                .collect(joining(" "));
        return (code instanceof Method ? code.getName() : "new") + "("
                + (code.isVarArgs() ? parameters.replaceFirst("\\[]$", "...") : parameters) + ")"
                + (details.isEmpty() ? "" : ": " + details);
    }

    private static String modifiers(int all) {
        return Modifier.toString(all & (Modifier.PROTECTED | Modifier.ABSTRACT | Modifier.STATIC | Modifier.FINAL));
    }

    private static String variables(GenericDeclaration declaration) {
        String variables = Stream.of(declaration.getTypeParameters())
                .map(variable -> variable.getName() + " extends " + names(variable.getBounds(), " & "))
                .map(variable -> variable.replaceFirst(" extends java\\.lang\\.Object$", ""))
                .collect(joining(", "));
        return variables.isEmpty() ? "" : "<" + variables + ">";
    }

    private static String names(Type[] types, String separator) {
        return Stream.of(types).map(Type::getTypeName).collect(joining(separator));
    }
}
