package io.mapgrid.spring.internal.member;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.spring.internal.properties.Spelling;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.beans.factory.NoUniqueBeanDefinitionException;
import org.springframework.beans.factory.annotation.AutowiredAnnotationBeanPostProcessor;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.context.annotation.CommonAnnotationBeanPostProcessor;
import org.springframework.context.annotation.ContextAnnotationAutowireCandidateResolver;
import org.springframework.core.ResolvableType;
import org.springframework.core.SimpleAliasRegistry;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Finds the beans and classes that settings name, and blames the setting when there is none. */
final class Beans {

    private final ConfigurableListableBeanFactory factory;

    Beans(ConfigurableListableBeanFactory factory) {
        this.factory = factory;
    }

    static GridConfigurationException refusal(String setting, String problem) {
        return new GridConfigurationException(setting, setting + " " + problem);
    }

    /** Checks that the bean is defined, without creating it. */
    void requireBean(String setting, String name, Class<?>... types) {
        if (!factory.containsBean(name)) {
            throw refusal(
                    setting, "is '" + name + "', but no bean has that name." + Spelling.offer(name, names(types)));
        }
    }

    /** The bean of that name, or else the only or primary one of the type. */
    <T> T bean(String setting, @Nullable String name, Class<T> type) {
        if (name != null) {
            requireBean(setting, name, type);
            return type.cast(requireKind(setting, name, factory.getBean(name), type));
        }
        try {
            return factory.getBean(type);
        } catch (NoUniqueBeanDefinitionException e) {
            throw refusal(setting, "must name one of the " + type.getSimpleName() + " beans " + names(type) + ".");
        } catch (NoSuchBeanDefinitionException e) {
            throw refusal(setting, "is not set, and the application has no " + type.getSimpleName() + " bean.");
        }
    }

    /** The name of the bean that {@link #bean} would give, without creating it. */
    String nameOf(@Nullable String name, Class<?> type) {
        if (name != null) {
            return canonical(name);
        }
        List<String> all = List.of(BeanFactoryUtils.beanNamesForTypeIncludingAncestors(factory, type, true, false));
        List<String> chosen = all.size() == 1
                ? all
                : all.stream()
                        .filter(each -> definition(each)
                                .filter(BeanDefinition::isPrimary)
                                .isPresent())
                        .toList();
        return chosen.size() == 1 ? chosen.get(0) : StringUtils.uncapitalize(type.getSimpleName());
    }

    private String canonical(String name) {
        return factory instanceof SimpleAliasRegistry aliases ? aliases.canonicalName(name) : name;
    }

    /** The bean's type with its type arguments, as far as its definition tells them. Creates no bean. */
    ResolvableType declaredType(String name) {
        // This also resolves the return type of a bean's method.
        ResolvableType raw = ResolvableType.forClass(factory.getType(name, false));
        ResolvableType declared =
                definition(name).map(BeanDefinition::getResolvableType).orElse(ResolvableType.NONE);
        if (FactoryBean.class.isAssignableFrom(declared.toClass())) {
            declared = declared.as(FactoryBean.class).getGeneric();
        }
        return declared.resolve() != null ? declared : raw;
    }

    private Optional<BeanDefinition> definition(String name) {
        try {
            return Optional.of(factory.getMergedBeanDefinition(canonical(name)));
        } catch (NoSuchBeanDefinitionException registeredAsAnInstance) {
            return Optional.empty();
        }
    }

    /** The bean of that name, or else a new instance of the class of that name. */
    <T> T beanOrInstance(String setting, String name, Class<T> type, List<String> builtIn) {
        if (factory.containsBean(name)) {
            return bean(setting, name, type);
        }
        if (!ClassUtils.isPresent(name, factory.getBeanClassLoader())) {
            List<String> choices =
                    Stream.concat(builtIn.stream(), names(type).stream()).toList();
            throw refusal(
                    setting, "is '" + name + "', which names no bean and no class." + Spelling.offer(name, choices));
        }
        return type.cast(instance(type(setting, name, type)));
    }

    Object instance(Class<?> type) {
        if (!AotDetector.useGeneratedArtifacts()) {
            return factory.createBean(type);
        }
        // Generated code injects the beans that were known at the build, so the context reads no annotations itself.
        DefaultListableBeanFactory annotated = new DefaultListableBeanFactory(factory);
        annotated.copyConfigurationFrom(factory);
        annotated.setAutowireCandidateResolver(new ContextAnnotationAutowireCandidateResolver());
        annotated.addEmbeddedValueResolver(factory::resolveEmbeddedValue);
        CommonAnnotationBeanPostProcessor common = new CommonAnnotationBeanPostProcessor();
        common.setBeanFactory(annotated);
        annotated.addBeanPostProcessor(common);
        AutowiredAnnotationBeanPostProcessor autowired = new AutowiredAnnotationBeanPostProcessor();
        autowired.setBeanFactory(annotated);
        annotated.addBeanPostProcessor(autowired);
        return annotated.createBean(type);
    }

    /** The class of that name, which must be of one of the kinds if any are given. */
    Class<?> type(String setting, String name, Class<?>... kinds) {
        Class<?> type;
        try {
            type = ClassUtils.forName(name, factory.getBeanClassLoader());
        } catch (ClassNotFoundException | LinkageError e) {
            throw refusal(setting, "is '" + name + "', but no class of that name is on the class path.");
        }
        if (kinds.length > 0 && Arrays.stream(kinds).noneMatch(kind -> kind.isAssignableFrom(type))) {
            throw wrongKind(setting, name, kinds);
        }
        return type;
    }

    Object requireKind(String setting, String name, Object bean, Class<?>... kinds) {
        if (Arrays.stream(kinds).noneMatch(kind -> kind.isInstance(bean))) {
            throw wrongKind(setting, name, kinds);
        }
        return bean;
    }

    void requireModule(String setting, String className, String artifact) {
        if (!ClassUtils.isPresent(className, factory.getBeanClassLoader())) {
            throw refusal(setting, "needs the module io.mapgrid:" + artifact + "; add it to the dependencies.");
        }
    }

    private GridConfigurationException wrongKind(String setting, String name, Class<?>... kinds) {
        String wanted = Arrays.stream(kinds).map(Class::getSimpleName).collect(Collectors.joining(" or "));
        return refusal(setting, "is '" + name + "', which is no " + wanted + "." + Spelling.offer(name, names(kinds)));
    }

    private List<String> names(Class<?>... types) {
        return Arrays.stream(types)
                .flatMap(type ->
                        Stream.of(BeanFactoryUtils.beanNamesForTypeIncludingAncestors(factory, type, true, false)))
                .toList();
    }
}
