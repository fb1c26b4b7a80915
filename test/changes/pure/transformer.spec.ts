import { Type } from 'class-transformer';
import { Change } from 'nestjs-api-versioning';
import { migrating } from './service';

class Author {
  fullName = '';
}
class Book {
  @Type(() => Author) authors: Author[] = [];
}

it('reads the decorators of class-transformer without patching Map, outside a bundle', async () => {
  const original = Object.getOwnPropertyDescriptor(Map.prototype, 'has');
  Object.defineProperty(Map.prototype, 'has', { writable: false });
  try {
    const renamed = Change.fieldRenamed(Author, { from: 'name', to: 'fullName' });
    const { up } = await migrating(Book, [renamed]);
    expect(up({ authors: [{ name: 'Ann' }] })).toEqual({ authors: [{ fullName: 'Ann' }] });
  } finally {
    Object.defineProperty(Map.prototype, 'has', original);
  }
});
