export const Problem = ({ text }: { text: string | null }) =>
  text && (
    <div role="alert" className="cubby-error">
      <span dir="auto">{text}</span>
    </div>
  );
