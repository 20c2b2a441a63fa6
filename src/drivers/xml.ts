// Reads servers' XML. They choose their own prefixes, so elements are known by their local names.
import { XmlElement } from '@rgrove/parse-xml';

export const childrenNamed = (parents: XmlElement[], name: string): XmlElement[] =>
  parents.flatMap(({ children }) =>
    children.filter(
      (child): child is XmlElement =>
        child instanceof XmlElement && child.name.split(':').at(-1) === name,
    ),
  );
