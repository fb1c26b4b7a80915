import { snake } from '../respelling';

/** The key under which a property goes over the wire. */
export const wireName = (setup, name) => (setup.spelling === 'snakeCase' ? snake(name) : name);
