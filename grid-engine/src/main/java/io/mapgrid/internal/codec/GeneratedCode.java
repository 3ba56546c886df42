package io.mapgrid.internal.codec;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.apache.fory.Fory;
import org.apache.fory.builder.JITContext;
import org.apache.fory.codegen.CodeGenerator;
import org.apache.fory.codegen.CodegenException;
import org.apache.fory.codegen.CompileCallback;
import org.apache.fory.codegen.CompileUnit;
import org.apache.fory.resolver.SharedRegistry;
import org.apache.fory.util.ClassLoaderUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Governs the classes that Fory generates. Fory's own generators are static: they would keep the
 * application's class loader, and start a thread that never ends.
 */
final class GeneratedCode {

    private static final Logger LOG = LoggerFactory.getLogger(GeneratedCode.class);

    private static final String LOAD_CLASS = "ReflectionUtils.loadClass(";

    /** Fory asks by the loader of a class, and adds its own where that one cannot see Fory. */
    @SuppressWarnings("serial")
    private static final class Generators extends ConcurrentHashMap<List<ClassLoader>, CodeGenerator> {
        @Override
        public CodeGenerator computeIfAbsent(
                List<ClassLoader> loaders, Function<? super List<ClassLoader>, ? extends CodeGenerator> shared) {
            return super.computeIfAbsent(loaders, GeneratedCode::generatorFor);
        }
    }

    private GeneratedCode() {}

    /** With generators of its own, since the code depends on the serializers of the instances that asked for it. */
    static SharedRegistry newRegistry() {
        SharedRegistry registry = new SharedRegistry();
        ForyHooks.useGenerators(registry, new Generators());
        return registry;
    }

    /** Has a class for which no code can be generated, such as an inner class, read and written by reflection. */
    static void fallBackToReflection(Fory fory) {
        ForyHooks.useCompiler(fory, new JITContext(fory) {
            @Override
            public <T> T registerSerializerJITCallback(
                    Callable<T> reflective, Callable<T> generated, SerializerJITCallback<T> callback) {
                Callable<T> guarded = () ->
                        either(() -> ForyHooks.namingReplaceableClasses(fory.getTypeResolver(), generated), reflective);
                return super.registerSerializerJITCallback(reflective, guarded, callback);
            }
        });
    }

    private static <T> T either(Callable<T> generated, Callable<T> reflective) throws Exception {
        try {
            return generated.call();
        } catch (RuntimeException e) {
            Throwable cause = e;
            while (cause != null && !(cause instanceof CodegenException)) {
                cause = cause.getCause();
            }
            if (cause == null) {
                throw e;
            }
            LOG.debug("No code could be generated for a class, so reflection is used", e);
            return reflective.call();
        }
    }

    private static CodeGenerator generatorFor(List<ClassLoader> loaders) {
        ClassLoader loader = loaders.size() == 1
                ? loaders.get(0)
                : new ClassLoaderUtils.ComposedClassLoader(loaders.toArray(ClassLoader[]::new));
        return new CodeGenerator(loader) {
            @Override
            public ClassLoader compile(List<CompileUnit> units, CompileCallback callback) {
                return super.compile(
                        units.stream().map(GeneratedCode::withOwnLoader).toList(), callback);
            }
        };
    }

    /**
     * The code looks up a class that is not public through Fory's loader first. Under devtools that finds the class of
     * the base loader, and not that of the restart loader, so the code is made to ask its own.
     */
    private static CompileUnit withOwnLoader(CompileUnit unit) {
        String name = unit.getQualifiedClassName();
        int dot = name.lastIndexOf('.');
        String simple = name.substring(dot + 1);
        return new CompileUnit(
                name.substring(0, Math.max(0, dot)),
                simple,
                () -> unit.getCode().replace(LOAD_CLASS + '"', LOAD_CLASS + simple + ".class, \""));
    }
}
