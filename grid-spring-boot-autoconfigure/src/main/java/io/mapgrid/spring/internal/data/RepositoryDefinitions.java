package io.mapgrid.spring.internal.data;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.aot.BeanRegistrationExcludeFilter;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionReaderUtils;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RegisteredBean;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.data.repository.core.support.RepositoryFactoryBeanSupport;

/**
 * Holds the grid's repository beans back until the other Spring Data modules have registered theirs.
 *
 * <p>A module that finds itself alone claims every repository interface, the grid's too. The usual remedy is to announce
 * a second module, but then the others claim only what is marked as theirs, and adding the starter for its cache would
 * make an application's unmarked repositories vanish. So the grid stays unannounced, and takes back its own.
 */
public final class RepositoryDefinitions implements BeanDefinitionRegistryPostProcessor {

    private final BeanDefinitionRegistry held = new DefaultListableBeanFactory();

    private RepositoryDefinitions() {}

    /** Where to register repositories so that they reach the context later. */
    static BeanDefinitionRegistry deferredTo(BeanDefinitionRegistry context) {
        RepositoryDefinitions definitions = new RepositoryDefinitions();
        RootBeanDefinition bean = new RootBeanDefinition(RepositoryDefinitions.class, () -> definitions);
        bean.setRole(BeanDefinition.ROLE_INFRASTRUCTURE);
        BeanDefinitionReaderUtils.registerWithGeneratedName(bean, context);
        return definitions.held;
    }

    @Override
    public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry context) {
        for (String name : held.getBeanDefinitionNames()) {
            BeanDefinition definition = held.getBeanDefinition(name);
            if (context.containsBeanDefinition(name)) {
                String repository = repositoryOf(definition);
                if (repository == null) {
                    // A fragment's implementation that a component scan has found as well.
                    continue;
                }
                if (repository.equals(repositoryOf(context.getBeanDefinition(name)))) {
                    context.removeBeanDefinition(name);
                }
            }
            context.registerBeanDefinition(name, definition);
        }
    }

    /** Ahead-of-time processing generates code for the repositories themselves, so this bean has no work left. */
    static final class AotExclusion implements BeanRegistrationExcludeFilter {

        @Override
        public boolean isExcludedFromAotProcessing(RegisteredBean bean) {
            return bean.getBeanClass() == RepositoryDefinitions.class;
        }
    }

    /** The interface that a repository's factory bean is given. */
    private static @Nullable String repositoryOf(BeanDefinition definition) {
        Class<?> type = definition.getResolvableType().resolve();
        if (type == null || !RepositoryFactoryBeanSupport.class.isAssignableFrom(type)) {
            return null;
        }
        var argument = definition.getConstructorArgumentValues().getIndexedArgumentValue(0, null);
        Object value = argument == null ? null : argument.getValue();
        return value instanceof Class<?> repository ? repository.getName() : Objects.toString(value, null);
    }
}
